#pragma once

#include <optional>
#include <vector>

#include "hw/config.h"
#include "hw/flat_map.h"
#include "hw/random.h"

namespace mmusim::hw {

// The array inside a TLB, a walk cache or a cache. The key's number, modulo the number of sets, selects the set.
//
// Hardware compares all the ways of a set at once. Here a hash index finds the way, and a ring keeps each set in order
// of age with its free ways at the old end, so that no operation depends on the number of ways.
template <class Payload>
class SetAssociative {
 public:
  struct Way {
    PageId key;
    Payload payload{};
    std::uint32_t older = 0;
    std::uint32_t newer = 0;
    std::uint32_t ring = 0;  // The spare element that closes this set's ring.
    std::uint32_t next_in_bucket = kNone;
    bool valid = false;
  };

  static constexpr std::uint32_t kNone = ~0U;

  // With no ways given, there is one set.
  SetAssociative(std::uint32_t entries, std::uint32_t ways, Replacement replacement = Replacement::Lru,
                 Random random = {0, Random::Stream::Tlb})
      : entries_(entries),
        ways_per_set_(ways == 0 ? entries : ways),
        sets_(entries == 0 ? 0 : entries / ways_per_set_),
        replacement_(replacement),
        random_(random),
        ways_(entries + sets_) {
    // A sparse index makes collisions, and so mispredicted branches, rare.
    const std::uint64_t buckets = std::uint64_t{entries} * (entries <= 4096 ? 16 : 2);
    while ((1ULL << (64 - shift_)) < buckets) --shift_;
    buckets_.assign(1ULL << (64 - shift_), kNone);
    for (std::uint32_t ring = entries; ring < ways_.size(); ++ring) ways_[ring].older = ways_[ring].newer = ring;
    for (std::uint32_t slot = 0; slot < entries; ++slot) {
      ways_[slot].ring = entries + slot / ways_per_set_;
      link(slot, ways_[ways_[slot].ring].older, ways_[slot].ring);
    }
  }

  std::uint32_t entries() const { return entries_; }
  bool empty() const { return used_ == 0; }
  Way& operator[](std::uint32_t slot) { return ways_[slot]; }
  const Way& operator[](std::uint32_t slot) const { return ways_[slot]; }

  // The slot that holds the key, or kNone.
  std::uint32_t find(PageId key) const {
    std::uint32_t slot = buckets_[spread(key) >> shift_];
    while (slot != kNone && ways_[slot].key != key) slot = ways_[slot].next_in_bucket;
    return slot;
  }

  void touch(std::uint32_t slot) {
    if (replacement_ == Replacement::Lru) make_newest(slot);
  }

  // Where a new key goes: a free way of its set, or else the one to replace. There must be entries.
  std::uint32_t slot_for(PageId key) {
    const std::uint64_t number = key.page.value;
    const auto set = static_cast<std::uint32_t>((sets_ & (sets_ - 1)) == 0 ? number & (sets_ - 1) : number % sets_);
    const std::uint32_t oldest = ways_[entries_ + set].newer;
    if (replacement_ != Replacement::Random || !ways_[oldest].valid) return oldest;
    return set * ways_per_set_ + static_cast<std::uint32_t>(random_.below(ways_per_set_));
  }

  void place(std::uint32_t slot, PageId key, const Payload& payload) {
    Way& way = ways_[slot];
    way.valid ? leave_bucket(slot) : void(++used_);
    std::uint32_t& bucket = buckets_[spread(key) >> shift_];
    way.key = key;
    way.payload = payload;
    way.valid = true;
    way.next_in_bucket = bucket;
    bucket = slot;
    make_newest(slot);
  }

  void drop(std::uint32_t slot) {
    leave_bucket(slot);
    ways_[slot].valid = false;
    --used_;
    unlink(slot);
    link(slot, ways_[slot].ring, ways_[ways_[slot].ring].newer);
  }

  void erase(PageId key) {
    const std::uint32_t slot = find(key);
    if (slot != kNone) drop(slot);
  }

  // Calls visit(slot) for each valid way. It may drop that way.
  template <class Visit>
  void for_each(Visit visit) const {
    for (std::uint32_t slot = 0; slot < entries_ && !empty(); ++slot) {
      if (ways_[slot].valid) visit(slot);
    }
  }

 private:
  void make_newest(std::uint32_t slot) {
    const std::uint32_t ring = ways_[slot].ring;
    unlink(slot);
    link(slot, ways_[ring].older, ring);
  }

  void unlink(std::uint32_t slot) {
    const std::uint32_t older = ways_[slot].older;
    const std::uint32_t newer = ways_[slot].newer;
    ways_[older].newer = newer;
    ways_[newer].older = older;
  }

  void link(std::uint32_t slot, std::uint32_t older, std::uint32_t newer) {
    ways_[slot].older = older;
    ways_[slot].newer = newer;
    ways_[older].newer = slot;
    ways_[newer].older = slot;
  }

  void leave_bucket(std::uint32_t slot) {
    std::uint32_t* from = &buckets_[spread(ways_[slot].key) >> shift_];
    while (*from != slot) from = &ways_[*from].next_in_bucket;
    *from = ways_[slot].next_in_bucket;
  }

  std::uint32_t entries_;
  std::uint32_t ways_per_set_;
  std::uint32_t sets_;
  Replacement replacement_;
  Random random_;
  std::vector<Way> ways_;
  std::vector<std::uint32_t> buckets_;
  std::uint64_t shift_ = 63;
  std::uint64_t used_ = 0;
};

}  // namespace mmusim::hw
