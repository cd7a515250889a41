// After a fork, parent and child share their private pages, and both have them read-only. A private mapping of a file
// is read-only too. So the MMU refuses the first write to such a page, and the kernel gives the writer a copy.

#include <algorithm>
#include <utility>

#include "os/paging/fault_handler.h"

namespace mmusim::os {

bool FaultHandler::handle_copy_on_write(Process& process, Page page) {
  const PageId id{process.id, page};
  const Mapping mapping{id, core_.tables.pte_of(id)};
  const Frame source = core_.tables.frame(mapping);
  // OPT's future lists this write twice, for the source and for the copy. A fault that filled the source told it of
  // one.
  if ((core_.config.policy.info->needs & kNeedsFuture) && !(process.pinned && process.filled)) {
    pager_.report_hits(process, {&source, &source + 1});
  }
  // The same reference may have just brought the page in. Its refused write has not set R.
  if (process.pinned) {
    pager_.unpin_after_fault(process);
    if (process.filled && core_.frames[source].with_policy()) core_.pool_of(source).report_cleared(source);
  }
  begin(process, page, Access::Write, true);
  process.fault.location = {mapping, Home::of(id), std::nullopt};
  process.fault.source = source;
  ++process.usage.cow_faults;
  core_.emit(event::CowFault{id, source, !core_.has_one_holder(core_.frames[source])});
  return run_copy_steps(process);
}

// Find a frame, write its victim back, and copy. As in run_steps, a fault that had to wait comes back in.
bool FaultHandler::run_copy_steps(Process& process) {
  PendingFault& fault = process.fault;
  if (fault.step < FaultStep::WriteBack) {
    unpin_source(process);
    // If this fault had to give up its source while it waited, the reference starts again with an ordinary fault.
    if (!core_.tables.valid(fault.location.mapping.pte)) return true;
    // The last holder needs no copy. It only gets back its right to write.
    if (core_.has_one_holder(core_.frames[fault.source])) {
      fault.frame = fault.source;
      process.space->set_writable(fault.location.mapping, fault.frame, true);
      finish(process, false);
      return true;
    }
    if (!find_frame_for_copy(process)) return wait_in_line(process);
  }
  if (!write_back(process)) return false;
  copy_page(process);
  return true;
}

// The source is pinned from now until it has been copied, so that it cannot be the victim.
bool FaultHandler::find_frame_for_copy(Process& process) {
  PendingFault& fault = process.fault;
  fault.step = FaultStep::FindFrame;
  fault.source_pinned = true;
  core_.pool_of(fault.source).pin(fault.source);
  if (!pager_.has_frame_for(process)) return false;
  announce(process);
  fault.frame = pager_.take_frame_for(process);
  return true;
}

// The writer stops holding the source, and its PTE points to the copy instead.
void FaultHandler::copy_page(Process& process) {
  const PendingFault& fault = process.fault;
  ++process.usage.cow_copies;
  core_.charge_for_pages(core_.config.costs.copy);
  core_.hardware.copy(fault.source, fault.frame);
  core_.hardware.drop_cached(fault.frame);
  core_.emit(event::Copy{fault.location.mapping.page, fault.source, fault.frame});
  unpin_source(process);
  holders_.drop(fault.location.mapping, EvictionCause::Unmap);
  pager_.map(process, fault, LoadCause::Fault, true);
  finish(process, true);
  pager_.trim_all_to_quota();
}

void FaultHandler::unpin_source(Process& process) {
  PendingFault& fault = process.fault;
  if (std::exchange(fault.source_pinned, false)) core_.pool_of(fault.source).unpin(fault.source);
}

// Copies that wait for a frame could wait for each other's sources for ever. So all but the first give theirs up.
bool FaultHandler::unblock_a_copy() {
  const auto first =
      std::find_if(waiting_.begin(), waiting_.end(), [](Process* each) { return each->fault.source_pinned; });
  if (first == waiting_.end()) return false;
  std::rotate(waiting_.begin(), first, first + 1);
  for (auto other = waiting_.begin() + 1; other != waiting_.end(); ++other) unpin_source(**other);
  return pager_.has_frame_for(*waiting_.front()) || core_.requests_in_flight > 0;
}

}  // namespace mmusim::os
