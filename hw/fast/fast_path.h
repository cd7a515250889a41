#pragma once

#include <array>

#include "hw/fast/direct_memory.h"
#include "hw/fast/known_tables.h"
#include "hw/fast/plain_leaf.h"
#include "hw/fast/recent_hits.h"
#include "hw/mmu.h"

namespace mmusim::hw {

// Only for the simulator's speed: read hw/mmu/ to learn what the MMU does.
//
// This is the MMU's work for a whole batch of references, with no events, transactions or data. It uses the same TLBs,
// walk cache, caches and page tables, and changes and counts exactly what the plain path would. A test on random
// machines holds it to that. It leaves the less usual walks to the walker, which then reaches memory by the same plain
// calls: those of a virtual machine, and those that end at a huge, read-only or locked page.
class FastPath {
 public:
  // With `large_tables`, leaves are fetched into the host's cache ahead of their walks.
  FastPath(Mmu& mmu, DirectMemory memory, bool large_tables);

  // As Mmu::serve and Mmu::serve_runs, and as Mmu::attempt for a reference that has trapped.
  Mmu::Burst serve(Span<Reference> references, Cycles deadline, Frame* frames, ReferenceCost* costs);
  [[gnu::flatten]] Mmu::Burst serve_runs(BlockRuns& runs, std::uint64_t most, Cycles deadline);
  Mmu::Outcome restart(const Reference& reference);

  // For when the entry above these pages' leaves has changed.
  void forget_tables(PageId first, std::uint64_t pages) { known_.forget(first, pages); }

 private:
  // The code is compiled once for each of these, so that a machine pays only for the parts that it has.
  enum class Shape : std::uint8_t {
    Simple,    // One level of TLB, and a walker that does everything itself and has no cache.
    Uncached,  // Any MMU, on a memory with no caches.
    Cached,
  };

  // The end of a translation that the first TLB could not serve.
  struct Translated {
    std::uint64_t frame_number = 0;
    Fault fault = Fault::None;
  };

  // The entries that a walk would read, found with no cost and no change.
  struct Route {
    unsigned char* last_entry;  // Null if the way leads through a pointer that is not plain.
    unsigned first_level;
    unsigned last_level;
  };

  // What depends on the kind of access.
  struct alignas(64) Kind {
    Tlb* tlb;
    std::int64_t hit_time;  // Of a reference that hits everywhere.
    AccessCounts one;       // What it adds to a batch's counts.
    std::uint64_t sets;     // The bits of a leaf that it sets, and those that it leaves alone.
    std::uint64_t keeps;
    Cache* cache;        // The nearest, or null.
    Cycles memory_time;  // Of the nearest memory.
  };

  template <Shape kShape, bool kCosts>
  [[gnu::noinline, gnu::flatten]] Mmu::Burst serve_batch(Span<Reference> references, Cycles deadline, Frame* frames,
                                                         ReferenceCost* costs);
  template <Shape kShape>
  [[gnu::noinline, gnu::flatten]] Mmu::Outcome restart_one(const Reference& reference);
  Fault serve_tlb_miss(const Reference& reference, Cycles& time);
  template <Shape kShape, bool kRestart>
  Translated translate(const Reference& reference, PageId page, const Translation* entry, Cycles& time);
  template <Shape kShape, bool kRestart>
  Translated walk(const Reference& reference, PageId page, bool has_entry, Cycles& time);
  template <Shape kShape>
  Cycles charge_walk(VirtualAddress address, const Route& route, bool writes_leaf);

  // These stay out of the loop, which then keeps its own values in registers.
  [[gnu::always_inline]] inline Cycles access_caches(std::uint64_t address, Access access);
  [[gnu::noinline, gnu::flatten]] Cycles access_below(Cache& first, std::uint64_t address, bool write);
  [[gnu::noinline, gnu::flatten]] Route find_route(VirtualAddress address);
  template <bool kMisses>
  [[gnu::noinline, gnu::flatten]] AccessCounts serve_program(Span<Reference> references, Frame* frames,
                                                             std::int64_t& left);
  [[gnu::noinline]] void refill(PageId page, Access access, std::uint64_t frame_number, bool dirty);
  [[gnu::noinline]] void fill_first_level(const Reference& reference, const Translation& translation);
  [[gnu::noinline]] Mmu::Outcome leave_to_walker(const Reference& reference, bool has_entry, bool restart);
  [[gnu::noinline]] void prefetch_leaves(const Reference* from);

  void count_as_hits(AccessCounts counts);
  std::uint64_t physical_address(const Reference& reference, Translated translated) const;
  Cycles uncount_memory(Access access);
  std::int64_t hit_time_of(AccessCounts counts) const;
  const Kind& kind_of(Access access) const { return kinds_[static_cast<std::size_t>(access)]; }

  std::array<Kind, 3> kinds_{};  // By Access.
  Mmu& mmu_;
  DirectMemory memory_;
  const PteFormat& format_;
  const TableLayout layout_;
  WalkCache& walk_cache_;
  Shape shape_;
  PlainLeaf plain_leaf_;
  std::uint64_t plain_pointer_;  // The flags of a pointer that restricts nothing and needs no bit set.
  KnownTables known_;
  bool prefetches_;
  std::int64_t longest_hit_ = 1;
  RecentHits recent_hits_;

  const Reference* batch_end_ = nullptr;
  const Reference* prefetched_ = nullptr;   // The leaves of the references before this one have been asked for.
  std::array<PhysicalAddress, 64> tables_;  // By level, those of the latest route.
};

}  // namespace mmusim::hw
