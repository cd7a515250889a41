#pragma once

#include <array>

#include "hw/fast/miss_path.h"
#include "hw/fast/recent_hits.h"

namespace mmusim::hw {

// Some loops use a data access as the number of its writes.
static_assert(static_cast<int>(Access::Read) == 0 && static_cast<int>(Access::Write) == 1);

// Only for the simulator's speed: read hw/mmu/ to learn what the MMU does.
//
// This is the MMU's work for a whole batch of references, with no events, transactions or data. It uses the same TLBs,
// walk cache, caches and page tables, and changes and counts exactly what the plain path would. A test on random
// machines holds it to that.
class FastPath {
 public:
  // With `large_tables`, leaves are fetched into the host's cache ahead of their walks.
  FastPath(Mmu& mmu, DirectMemory memory, bool large_tables);

  // As Mmu::serve and Mmu::serve_runs, and as Mmu::attempt for a reference that has trapped.
  Mmu::Burst serve(Span<Reference> references, Cycles deadline, Frame* frames, ReferenceCost* costs);
  [[gnu::flatten]] Mmu::Burst serve_runs(BlockRuns& runs, std::uint64_t most, Cycles deadline);
  Mmu::Outcome restart(const Reference& reference);

  // For when the entry above these pages' leaves has changed.
  void forget_tables(PageId first, std::uint64_t pages) { misses_.forget_tables(first, pages); }

 private:
  using Translated = MissPath::Translated;

  // What depends on the kind of access.
  struct alignas(64) Kind {
    Tlb* tlb;
    std::int64_t hit_time;  // Of a reference that hits everywhere.
    AccessCounts one;       // What it adds to a batch's counts.
    Rights right;
    Cache* cache;        // The nearest, or null.
    Cycles memory_time;  // Of the nearest memory.
  };

  // In simple_machine.cpp.
  Mmu::Burst serve_simply(Span<Reference> references, Cycles deadline, Frame* frames);
  Mmu::Outcome restart_simply(const Reference& reference);

  [[gnu::noinline]] Mmu::Burst serve_any(Span<Reference> references, Cycles deadline, Frame* frames,
                                         ReferenceCost* costs);
  [[gnu::noinline]] Mmu::Outcome restart_any(const Reference& reference);

  // These are compiled once for a memory with caches, and once for one without.
  template <bool kCached, bool kCosts>
  [[gnu::noinline, gnu::flatten]] Mmu::Burst serve_batch(Span<Reference> references, Cycles deadline, Frame* frames,
                                                         ReferenceCost* costs);
  template <bool kCached>
  [[gnu::noinline, gnu::flatten]] Mmu::Outcome restart_one(const Reference& reference);
  Fault serve_tlb_miss(const Reference& reference, std::int64_t& left);

  // These stay out of the loop, which then keeps its own values in registers.
  [[gnu::noinline, gnu::flatten]] std::int64_t access_caches(Cache& first, std::uint64_t address, bool write);
  [[gnu::noinline, gnu::flatten]] AccessCounts serve_streak(Span<Reference> references, Frame* frames,
                                                            std::int64_t& left);
  template <bool kMisses>
  [[gnu::noinline, gnu::flatten]] AccessCounts serve_program(Span<Reference> references, Frame* frames,
                                                             std::int64_t& left);

  template <bool kCached>
  void count_as_hits(AccessCounts counts);
  std::int64_t count_again(Cache& first, std::uint64_t accesses, Cycles time);
  std::uint64_t physical_address(const Reference& reference, Translated translated) const;
  template <bool kCached>
  std::int64_t uncount_memory(Access access);
  std::int64_t hit_time_of(AccessCounts counts) const;
  const Kind& kind_of(Access access) const { return kinds_[static_cast<std::size_t>(access)]; }

  std::array<Kind, 3> kinds_{};  // By Access.
  Mmu& mmu_;
  DirectMemory memory_;
  bool simple_;
  Cycles longest_simple_;  // The most that a reference takes on a simple machine.
  unsigned page_bits_;
  std::int64_t longest_hit_ = 1;
  std::int64_t longest_access_;  // Of a reference that hits in the first TLB.
  MissPath misses_;
  RecentHits recent_hits_;
};

}  // namespace mmusim::hw
