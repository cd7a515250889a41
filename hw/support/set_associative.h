#pragma once

#include <algorithm>
#include <utility>
#include <vector>

#include "hw/config.h"
#include "hw/random.h"
#include "hw/support/page_index.h"
#include "hw/support/way_stamp.h"

namespace mmusim::hw {

// The array inside a TLB, or a cache with very many ways. The key's number, modulo the number of sets,
// selects the set.
//
// A use only stamps a way with the time. A small set finds its oldest way by looking at every stamp, and a large one
// keeps a tournament of them. A free way counts as older than any other.
template <class Payload>
class SetAssociative {
 public:
  struct Stamped : WayStamp {
    bool valid = false;
    Asid process = 0;
  };
  struct Way : Stamped, Indexed<Way> {
    Payload payload{};
    std::uint64_t placed = 0;

    PageId key() const { return {this->process, this->page}; }
  };

  // With no ways given, there is one set.
  SetAssociative(std::uint32_t entries, std::uint32_t ways, Replacement replacement = Replacement::Lru,
                 Random random = {0, Random::Stream::Tlb})
      : ways_per_set_(ways == 0 ? entries : ways),
        sets_(entries == 0 ? 0 : entries / ways_per_set_),
        set_mask_((sets_ & (sets_ - 1)) == 0 ? sets_ - 1 : kUnlimited),
        replacement_(replacement),
        age_(replacement == Replacement::Lru || replacement == Replacement::Plru
                 ? static_cast<std::uint64_t Way::*>(&Way::used)
                 : &Way::placed),
        random_(random),
        ways_(entries),
        index_(entries),
        four_way_lru_(ways_per_set_ == 4 && set_mask_ != kUnlimited && replacement == Replacement::Lru) {
    while (1ULL << way_bits_ < ways_per_set_) ++way_bits_;
    if (has_tournament()) tournaments_.resize(2 * ways_.size());
    for (std::size_t slot = ways_.size(); slot-- > 0;) make_oldest(ways_[slot]);
  }
  SetAssociative(SetAssociative&&) noexcept = default;  // The ways point at each other, so there is no copy.

  std::uint64_t entries() const { return ways_.size(); }
  std::uint32_t slot_of(const Way& way) const { return static_cast<std::uint32_t>(&way - ways_.data()); }

  Way* find(PageId key) { return index_.find(key); }

  // The same, and the way now counts as used.
  Way* use(PageId key) {
    Way* way = find(key);
    if (way) way->used = ++time_;
    return way;
  }

  // For a caller that stamps ways itself. It uses times after time(), and then gives the latest to advance_to().
  std::uint64_t time() const { return time_; }
  void advance_to(std::uint64_t time) { time_ = time; }

  // Where a new key goes: a free way of its set, or else the one to replace. There must be entries.
  Way& way_for(PageId key) {
    if (seldom(!four_way_lru_)) return way_in_any_set(key.page);
    Way* const first = &ways_[(key.page.value & set_mask_) * 4];
    const auto rank = [&](std::uint64_t way) { return first[way].used * 4 + way; };
    return first[std::min(std::min(rank(0), rank(1)), std::min(rank(2), rank(3))) % 4];
  }

  void place(Way& way, PageId key, const Payload& payload) { claim(way, key) = payload; }

  // The same, but the caller writes the payload.
  Payload& claim(Way& way, PageId key) {
    index_.put(way, key);
    valid_ways_ += !way.valid;
    way.used = way.placed = ++time_;
    ++way.changes;
    way.process = key.process;
    way.valid = true;
    return way.payload;
  }

  void drop(Way& way) {
    index_.remove(way);
    --valid_ways_;
    ++way.changes;
    way.valid = false;
    make_oldest(way);
  }

  void erase(PageId key) {
    if (Way* way = find(key)) drop(*way);
  }

  // Calls visit(way) for each valid way, which it may drop.
  template <class Visit>
  void for_each(Visit visit) {
    for (std::size_t slot = 0; slot < ways_.size() && valid_ways_ > 0; ++slot) {
      if (ways_[slot].valid) visit(ways_[slot]);
    }
  }

 private:
  static constexpr unsigned kSearchBits = 4;
  // Free ways have stamps below this, and ways in use above it.
  static constexpr std::uint64_t kFirstTime = 1ULL << 40;

  bool has_tournament() const { return way_bits_ > kSearchBits; }

  [[gnu::noinline, gnu::flatten]] Way& way_in_any_set(Page page) {
    const std::uint64_t set = set_mask_ != kUnlimited ? page.value & set_mask_ : page.value % sets_;
    Way* const first = &ways_[set * ways_per_set_];
    Way& oldest = first[has_tournament() ? oldest_by_tournament(first) : oldest_by_search(first)];
    if (replacement_ < Replacement::Random || !oldest.valid) return oldest;
    return first[replacement_ == Replacement::Random ? random_.below(ways_per_set_) : way_by_tree(first)];
  }

  // Tree pseudo-LRU. Each node of the tree points away from the half that was used last, which the stamps tell.
  [[gnu::noinline]] std::uint64_t way_by_tree(const Way* first) const {
    const auto is_older = [](const Way& a, const Way& b) { return a.used < b.used; };
    const Way* from = first;
    for (std::uint64_t ways = ways_per_set_; ways > 1; ways /= 2) {
      const Way* const middle = from + ways / 2;
      if (std::max_element(from, from + ways, is_older) < middle) from = middle;
    }
    return static_cast<std::uint64_t>(from - first);
  }

  // Up to 8 ways, and under pseudo-LRU, the lowest free way is filled first. Otherwise it is the one freed last.
  void make_oldest(Way& way) {
    way.used = way.placed = ways_per_set_ <= 8 || replacement_ == Replacement::Plru ? 0 : --latest_freed_;
    if (has_tournament()) replay_from(way);
  }
  [[gnu::noinline]] void replay_from(const Way& way) {
    const std::uint64_t number = slot_of(way) % ways_per_set_;
    replay(&way - number, number);
  }

  // A way's number goes below its stamp, so that the search needs no branch.
  std::uint64_t oldest_by_search(const Way* first) const {
    const auto rank = [&](std::uint64_t way) { return (first[way].*age_ << kSearchBits) + way; };
    std::uint64_t least = kUnlimited;
    std::uint64_t way = 0;
    for (; way + 4 <= ways_per_set_; way += 4)
      least = std::min({least, rank(way), rank(way + 1), rank(way + 2), rank(way + 3)});
    for (; way < ways_per_set_; ++way) least = std::min(least, rank(way));
    return least & low_bits(kSearchBits);
  }

  // A use does not tell the tournament, which may therefore hold older stamps than the ways do. A winner whose stamp is
  // up to date is truly the oldest.
  std::uint64_t oldest_by_tournament(const Way* first) {
    const std::uint64_t& winner = tournaments_[2 * slot_of(*first) + 1];
    for (;;) {
      const std::uint64_t way = winner & low_bits(way_bits_);
      if (winner >> way_bits_ == first[way].*age_) return way;
      replay(first, way);
    }
  }

  // Node n holds the lesser of nodes 2n and 2n + 1, and the ways are the last nodes.
  void replay(const Way* first, std::uint64_t way) {
    std::uint64_t* const nodes = &tournaments_[2 * slot_of(*first)];
    std::uint64_t least = first[way].*age_ << way_bits_ | way;
    for (std::uint64_t node = ways_per_set_ + way; node > 1; node /= 2) {
      nodes[node] = least;
      least = std::min(least, nodes[node ^ 1]);
    }
    nodes[1] = least;
  }

  std::uint64_t time_ = kFirstTime;
  std::uint64_t ways_per_set_;
  std::uint64_t sets_;
  std::uint64_t set_mask_;  // All ones if the number of sets is not a power of two.
  unsigned way_bits_ = 0;
  Replacement replacement_;
  std::uint64_t Way::*age_;  // The stamp by which a way is replaced.
  Random random_;
  std::vector<Way> ways_;
  PageIndex<Way> index_;
  bool four_way_lru_;  // Most first-level TLBs are, and their search is written out.
  std::vector<std::uint64_t> tournaments_;
  std::uint64_t valid_ways_ = 0;
  std::uint64_t latest_freed_ = kFirstTime;
};

}  // namespace mmusim::hw
