// Only for the simulator's speed: see hw/fast/blocks.h. Under a policy that reads only the bits, the kernel needs to
// know nothing of the references that do not trap, except how many there were.
#include "os/kernel.h"

namespace mmusim::os {

void Kernel::offer_runs(const Process& process, std::uint64_t most, hw::Dispatch& work) const {
  const bool is_watched = process.pool->watches_hits() || counts_uses_ || audience_.wants_each_reference();
  if (is_watched) return;
  work.runs = process.feed->runs_after_batch();
  work.further = most;
}

void Kernel::retire_unseen(std::uint64_t count) {
  Process& process = *scheduler_.running();
  const Core::WorkingFor working_for(core_, &process);
  process.feed->take_unseen(count);
  process.virtual_time += count;
  allocator_.review_if_due(process);
  retired_ += count;
}

}  // namespace mmusim::os
