// The fast path of a machine with one TLB and no caches. Time there follows from a few counts, so the loop keeps none.
#include "hw/fast/fast_path.h"

namespace mmusim::hw {

// All the references start before the deadline. From the first that is unusual, they go to serve_any().
Mmu::Burst FastPath::serve_simply(Span<Reference> references, Cycles deadline, Frame* frames) {
  using Outcome = MissPath::SimpleWalk::Outcome;
  Tlb& tlb = *kind_of(Access::Read).tlb;
  if (seldom(tlb.has_other_shapes())) return serve_any(references, deadline, frames, nullptr);
  const Asid process = mmu_.space_.asid;
  std::uint64_t writes = 0, walks = 0, dirty_walks = 0, leaves_written = 0;
  bool faulted = false;
  const Reference* next = references.first;
  for (; next != references.last; ++next, ++frames) {
    const Access access = next->access;
    if (seldom(access == Access::Fetch)) break;
    const PageId page{process, Page{next->address.value >> page_bits_}};
    Translation* const entry = tlb.look_up_ordinary(page);
    if (entry && !seldom(!(entry->serves & right_for(access)))) {
      *frames = entry->frame();
    } else {
      misses_.prefetch_after(*next);
      const MissPath::SimpleWalk walk = misses_.walk_simply(tlb, page, access, entry);
      if (walk.outcome != Outcome::Filled) {
        faulted = walk.outcome == Outcome::Invalid && !entry;
        break;
      }
      ++walks;
      if (entry) ++dirty_walks;
      leaves_written += walk.wrote_leaf;
      *frames = Frame{static_cast<std::uint32_t>(walk.frame_number)};
    }
    writes += static_cast<std::uint64_t>(access);
  }

  const auto served = static_cast<std::size_t>(next - references.first);
  if (faulted) writes += static_cast<std::uint64_t>(next->access);
  walks += faulted;
  const std::uint64_t attempts = served + faulted, misses = walks - dirty_walks;
  const Cycles tlb_time = tlb.latency() * attempts, memory_time = memory_.latency * served;
  MmuCounters& counters = *mmu_.counters_;
  counters.references += attempts;
  counters.writes += writes;
  counters.tlb(TlbKind::Data) += {attempts - misses, misses};
  counters.dirty_walks += dirty_walks;
  counters.tlb_time += tlb_time;
  counters.memory_time += memory_time;
  mmu_.clock_.spend(tlb_time + memory_time + misses_.charge_simple_walks(walks, leaves_written));
  if (faulted) return {served, Fault::Invalid};
  if (next == references.last) return {served};
  const Mmu::Burst rest = serve_any({next, references.last}, deadline, frames, nullptr);
  return {served + rest.served, rest.fault};
}

Mmu::Outcome FastPath::restart_simply(const Reference& reference) {
  Tlb& tlb = *kind_of(Access::Read).tlb;
  const PageId page = mmu_.page_at(reference.address);
  if (seldom(tlb.has_other_shapes() || tlb.look_up_ordinary(page))) return restart_any(reference);
  const MissPath::SimpleWalk walk = misses_.walk_simply(tlb, page, reference.access, nullptr);
  if (seldom(walk.outcome != MissPath::SimpleWalk::Outcome::Filled)) return restart_any(reference);
  MmuCounters& counters = *mmu_.counters_;
  ++counters.restart_walks;
  counters.tlb_time += tlb.latency();
  counters.memory_time += memory_.latency;
  const PhysicalAddress physical{physical_address(reference, {walk.frame_number})};
  mmu_.clock_.spend(tlb.latency() + memory_.latency + misses_.charge_simple_walks(1, walk.wrote_leaf));
  return {physical};
}

}  // namespace mmusim::hw
