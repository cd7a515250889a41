#pragma once

#include <array>

#include "hw/fast/direct_memory.h"
#include "hw/fast/known_tables.h"
#include "hw/fast/plain_leaf.h"
#include "hw/mmu.h"

namespace mmusim::hw {

// Only for the simulator's speed: read hw/mmu/ to learn what the MMU does.
//
// This is the part of FastPath that translates a reference which the first TLB could not serve. It leaves the less
// usual walks to the walker, which then reaches memory by the same plain calls: those of a virtual machine, and those
// that end at a huge, read-only or locked page.
class MissPath {
 public:
  struct Translated {
    std::uint64_t frame_number = 0;
    Fault fault = Fault::None;
  };

  MissPath(Mmu& mmu, const DirectMemory& memory, bool large_tables);

  // `entry` is the first TLB's ordinary entry: none, or one that does not serve this access. Unless the reference is
  // restarted, it has been counted as a hit in that TLB. The further time is taken from `left`.
  template <bool kCached, bool kRestart>
  Translated translate(const Reference& reference, PageId page, const Translation* entry, std::int64_t& left);

  // Whether the machine has one TLB, a walker that does everything itself, and no caches of any kind.
  bool is_simple() const;

  // For such a machine, all of whose walks read the same number of entries. This counts nothing, and spends no time.
  // `own` is the page's TLB entry, if it has one. If the outcome is not Filled, nothing has changed.
  struct SimpleWalk {
    enum class Outcome : std::uint8_t { Filled, Invalid, Unusual } outcome;
    bool wrote_leaf = false;
    std::uint64_t frame_number = 0;
  };
  SimpleWalk walk_simply(Tlb& tlb, PageId page, Access access, Translation* own);
  // Counts and times so many of those, and their writes to a leaf.
  Cycles charge_simple_walks(std::uint64_t walks, std::uint64_t writes) const;

  // Call it before a walk for a reference of a batch.
  void prefetch_after(const Reference& reference) {
    if (seldom(prefetches_)) prefetch_leaves(&reference);
  }
  // The references that follow the one being translated, up to here, may be looked at.
  void look_ahead_to(const Reference* end) { batch_end_ = end; }
  // For when the entry above these pages' leaves has changed.
  void forget_tables(PageId first, std::uint64_t pages) { known_.forget(first, pages); }

 private:
  // The entries that a walk would read, found with no cost.
  struct Route {
    unsigned char* last_entry;  // Null if the way leads through a pointer that is not plain.
    unsigned first_level;
    unsigned last_level;
  };

  // One level of the tables, and where the latest route passed it.
  struct Level {
    std::uint64_t shift;
    std::uint64_t mask;
    PhysicalAddress table;
    PhysicalAddress entry;
  };

  // What depends on the kind of access.
  struct Kind {
    Tlb* tlb;
    TlbKind counted_as;
    std::uint64_t sets;  // The bits of a leaf that it sets, and those that it leaves alone.
    std::uint64_t keeps;
  };

  template <bool kCached, bool kRestart>
  Translated walk(const Reference& reference, PageId page, bool has_entry, std::int64_t& left);
  template <bool kCached>
  std::int64_t charge_walk(const Route& route, bool writes_leaf);

  // These stay out of the loop, which then keeps its own values in registers.
  [[gnu::noinline, gnu::flatten]] Route find_route(VirtualAddress address);
  [[gnu::noinline, gnu::flatten]] Cycles read_through_caches(unsigned first_level, unsigned last_level,
                                                             bool writes_leaf);
  [[gnu::noinline, gnu::flatten]] void cache_pointers(VirtualAddress address, unsigned first_level,
                                                      unsigned last_level);
  [[gnu::noinline]] void refill(PageId page, Access access, std::uint64_t leaf);
  [[gnu::noinline]] void fill_first_level(const Reference& reference, const Translation& translation);
  [[gnu::noinline]] Translated leave_to_walker(const Reference& reference, bool has_entry, bool restart);
  [[gnu::noinline]] void prefetch_leaves(const Reference* from);

  const Kind& kind_of(Access access) const { return kinds_[static_cast<std::size_t>(access)]; }

  std::array<Kind, 3> kinds_{};  // By Access.
  Mmu& mmu_;
  const DirectMemory& memory_;
  const PteFormat& format_;
  const TableLayout layout_;
  WalkCache& walk_cache_;
  bool has_walk_cache_;
  bool prefetches_;
  Cycles memory_latency_;
  PlainLeaf plain_leaf_;
  std::uint64_t plain_pointer_;  // The flags of a pointer that restricts nothing and needs no bit set.
  const Reference* batch_end_ = nullptr;
  const Reference* prefetched_ = nullptr;  // The leaves of the references before this one have been asked for.
  std::array<Level, 64> levels_{};
  KnownTables known_;
};

inline std::int64_t signed_time(Cycles time) { return static_cast<std::int64_t>(time.value); }

template <bool kCached, bool kRestart>
MissPath::Translated MissPath::translate(const Reference& reference, PageId page, const Translation* entry,
                                         std::int64_t& left) {
  MmuCounters& counters = *mmu_.counters_;
  const Kind& kind = kind_of(reference.access);
  Tlb& first = *kind.tlb;
  const auto frame_in = [&](const Translation& found) {
    return first.physical(found, reference.address).value >> layout_.page_bits;
  };
  if (!entry && seldom(first.has_other_shapes())) {
    entry = first.look_up_other(page.process, reference.address);
    if (entry && (entry->serves & right_for(reference.access))) return {frame_in(*entry)};
  }
  if (!entry && !kRestart) {
    HitCounts& counts = counters.tlb(kind.counted_as);
    --counts.hits;
    ++counts.misses;
  }
  if (Tlb* second = mmu_.second_level_; !entry && second) {
    left -= signed_time(second->latency());
    counters.tlb_time += second->latency();
    entry = second->look_up(page.process, reference.address);
    HitCounts& counts = counters.tlb(TlbKind::Second);
    (entry ? counts.hits : counts.misses) += !kRestart;
    if (entry) {
      const bool ordinary = entry->is_ordinary() && entry->piece_of_bits == 0;
      if (ordinary && first.has_entries()) {
        first.claim_after_miss(page) = *entry;
      } else {
        fill_first_level(reference, *entry);
      }
      if (entry->serves & right_for(reference.access)) return {ordinary ? entry->frame_number : frame_in(*entry)};
    }
  }
  if (!mmu_.refills_itself_) return {0, Fault::TlbMiss};
  return walk<kCached, kRestart>(reference, page, entry != nullptr, left);
}

template <bool kCached, bool kRestart>
MissPath::Translated MissPath::walk(const Reference& reference, PageId page, bool has_entry, std::int64_t& left) {
  const Kind& kind = kind_of(reference.access);
  if (!kRestart) prefetch_after(reference);
  // Without caches, nothing depends on where the pointers are, but only on how many there are.
  Route route{kCached || has_walk_cache_ ? nullptr : known_.find(page), 0, layout_.leaf_level};
  if (seldom(!route.last_entry)) route = find_route(reference.address);

  const std::uint64_t entry = route.last_entry ? load_word(route.last_entry, layout_.entry_bytes) : kUnlimited;
  const bool plain = plain_leaf_.matches(entry);
  if (!plain && seldom(entry & layout_.valid)) {
    const Cycles start = mmu_.clock_.now();
    const Translated translated = leave_to_walker(reference, has_entry, kRestart);
    left -= signed_time(mmu_.clock_.now() - start);
    return translated;
  }

  if (kRestart || seldom(has_entry)) ++(kRestart ? mmu_.counters_->restart_walks : mmu_.counters_->dirty_walks);
  const std::uint64_t marked = (entry | kind.sets) & kind.keeps;
  if (!plain || (!mmu_.sets_bits_ && marked != entry)) {
    left -= charge_walk<kCached>(route, false);
    return {0, plain ? Fault::BitsNeeded : Fault::Invalid};
  }
  store_word(route.last_entry, layout_.entry_bytes, marked);
  left -= charge_walk<kCached>(route, marked != entry);
  if (has_walk_cache_ && route.first_level != route.last_level)
    cache_pointers(reference.address, route.first_level, route.last_level);

  if (seldom(has_entry)) {
    refill(page, reference.access, marked);
  } else {
    for (Tlb* tlb : {kind.tlb, mmu_.second_level_}) {
      if (tlb && tlb->has_entries()) plain_leaf_.translate(marked, tlb->claim_after_miss(page));
    }
  }
  return {plain_leaf_.frame_number(marked)};
}

inline MissPath::SimpleWalk MissPath::walk_simply(Tlb& tlb, PageId page, Access access, Translation* own) {
  using Outcome = SimpleWalk::Outcome;
  unsigned char* const leaf = known_.find(page);
  if (!leaf) return {Outcome::Unusual};
  const std::uint64_t entry = load_word(leaf, layout_.entry_bytes);
  if (!plain_leaf_.matches(entry)) return {seldom(entry & layout_.valid) ? Outcome::Unusual : Outcome::Invalid};
  const std::uint64_t marked = (entry | kind_of(access).sets) & kind_of(access).keeps;
  store_word(leaf, layout_.entry_bytes, marked);
  Translation& filled = seldom(own != nullptr) ? *own : tlb.claim_after_miss(page);
  plain_leaf_.translate(marked, filled);
  return {Outcome::Filled, marked != entry, filled.frame_number};
}

inline Cycles MissPath::charge_simple_walks(std::uint64_t walks, std::uint64_t writes) const {
  MmuCounters& counters = *mmu_.counters_;
  const std::uint64_t reads = walks * (layout_.leaf_level + 1);
  const Cycles time = memory_latency_ * (reads + writes);
  counters.walks += walks;
  counters.entries_read += reads;
  counters.walk_time += time;
  return time;
}

template <bool kCached>
std::int64_t MissPath::charge_walk(const Route& route, bool writes_leaf) {
  const std::uint64_t reads = route.last_level - route.first_level + 1;
  const Cycles time = kCached ? read_through_caches(route.first_level, route.last_level, writes_leaf)
                              : memory_latency_ * (reads + writes_leaf);
  MmuCounters& counters = *mmu_.counters_;
  counters.walk_time += time;
  counters.entries_read += reads;
  ++counters.walks;
  if (has_walk_cache_) counters.count_walk_from(route.first_level);
  return signed_time(time);
}

}  // namespace mmusim::hw
