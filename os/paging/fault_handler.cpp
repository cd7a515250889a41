#include "os/paging/fault_handler.h"

#include <utility>

namespace mmusim::os {

bool FaultHandler::handle(Process& process, Page page, Access access) {
  begin(process, page, access, false);
  return core_.config.huge_page_bits ? handle_with_huge_pages(process) : run_steps(process);
}

// The lecture's steps, in order. A fault that had to wait comes back in at the step where it stopped.
// Once this returns true, the last step is the CPU's: it restarts the reference.
bool FaultHandler::run_steps(Process& process) {
  const Home& home = process.fault.location.home;
  switch (process.fault.step) {
    case FaultStep::Locate:
      if (!locate_page(process)) return wait_in_line(process);
      if (core_.frames.holds(home)) return use_page_in_memory(process, *core_.frames.find(home));
      [[fallthrough]];
    case FaultStep::FindFrame:
      if (!find_frame(process)) return wait_in_line(process);
      [[fallthrough]];
    case FaultStep::WriteBack:
      if (!write_back(process)) return false;
      [[fallthrough]];
    case FaultStep::Read:
      if (!read_page(process)) return false;
      [[fallthrough]];
    case FaultStep::Map:
      map_page(process);
  }
  return true;
}

// Step 1: find out where the page is: in swap, in a file, or nowhere yet.
// The fault must wait if the page is still being written out, or if another process's fault is reading it in.
bool FaultHandler::locate_page(Process& process) const {
  process.space->locate(process.fault.page, process.fault.location);
  return !core_.frames.in_transit(process.fault.location.home);
}

// Step 2: take a free frame, or else evict the victim that the policy picks.
// The fault must wait if every frame is pinned or is being written.
bool FaultHandler::find_frame(Process& process) {
  PendingFault& fault = process.fault;
  const bool first_try = fault.step == FaultStep::Locate;
  fault.step = FaultStep::FindFrame;
  if (first_try) {
    if (fault.location.shared) core_.frames.expect(fault.location.home);
    count_fault(process);
  }
  if (!pager_.has_frame_for(process)) return false;
  fault.frame = pager_.take_frame_for(process);
  if (core_.config.read_ahead > 0 && !fault.location.zeros) choose_read_ahead(process);
  return true;
}

// Step 3: if the victim was dirty, write it to the disk before its frame is filled again.
bool FaultHandler::write_back(Process& process) {
  PendingFault& fault = process.fault;
  fault.step = FaultStep::WriteBack;
  while (fault.written < fault.writebacks.size()) {
    if (!disk_.write(process, fault.writebacks[fault.written++])) return false;
  }
  return true;
}

// Step 4: read the page from the disk into the frame. A page that has never held anything is filled with zeros instead.
bool FaultHandler::read_page(Process& process) {
  PendingFault& fault = process.fault;
  fault.step = FaultStep::Map;
  if (!fault.location.zeros) return disk_.read(process);
  ++process.usage.zero_fills;
  core_.charge_for_pages(core_.config.costs.zero_fill);
  core_.hardware.zero(fault.frame);
  core_.hardware.drop_cached(fault.frame);
  core_.emit(event::ZeroFill{{process.id, fault.page}, fault.frame});
  return true;
}

// Step 5: make the PTE valid, and those of the pages that were read with it.
void FaultHandler::map_page(Process& process) {
  pager_.map(process, process.fault, LoadCause::Fault);
  finish(process, true);
  if (!process.fault.read_ahead.empty()) map_read_ahead(process);
}

// The frame stays pinned until the reference has finished, so that no other process can evict the page before it has
// been used once.
void FaultHandler::finish(Process& process, bool filled_frame) {
  const PendingFault& fault = process.fault;
  process.pinned = true;
  process.filled = filled_frame;
  if (!filled_frame) core_.pool_of(fault.frame).pin(fault.frame);
  // If the MMU cannot set R and D, the kernel sets them now, which saves a second trap. A refused write sets neither.
  const Mapping& mapping = fault.location.mapping;
  if (core_.kernel_sets_bits && (fault.access != Access::Write || core_.tables.writable(mapping.pte))) {
    process.space->set_bits(mapping, fault.frame, bits_for(fault.access));
  }
  if (!process.feed->warming_up()) core_.fault_latencies.add(core_.now() - fault.began);
}

void FaultHandler::begin(Process& process, Page page, Access access, bool copy_on_write) {
  PendingFault& fault = process.fault;
  fault.began = core_.now();
  core_.charge(core_.config.costs.fault);
  fault.step = FaultStep::Locate;
  fault.page = page;
  fault.access = access;
  fault.copy_on_write = copy_on_write;
  fault.writebacks.clear();
  fault.written = 0;
  fault.read_ahead.clear();
}

// The fault is going to fill a frame.
void FaultHandler::count_fault(Process& process) {
  ++process.usage.faults;
  core_.emit(event::PageFault{{process.id, process.fault.page}, false});
  allocator_.on_fault(process);
  announce(process);
}

// Tells the policy which page is coming. It is never shown a locked one.
void FaultHandler::announce(Process& process) {
  const PageId name = core_.name_for(process.fault.location);
  process.fault.name = name;
  if (!process.program.locked.contains(process.fault.page)) process.pool->announce_fault(name);
}

bool FaultHandler::continue_after_disk(Process& process) {
  const Core::WorkingFor working_for(core_, &process);
  disk_.on_interrupt(process);
  return resume(process);
}

// Queues a fault that cannot go on yet, for retry_waiting(). It returns false, as every step that waits does.
bool FaultHandler::wait_in_line(Process& process) {
  PendingFault& fault = process.fault;
  fault.waiting_since = core_.now();
  if (fault.step == FaultStep::Locate && core_.frames.is_expected(fault.location.home)) ++waiting_for_reads_;
  waiting_.push_back(&process);
  return false;
}

std::vector<Process*> FaultHandler::retry_waiting() {
  if (waiting_for_reads_ == waiting_.size() && listings_at_retry_ == core_.frames.listings()) return {};
  waiting_for_reads_ = 0;
  listings_at_retry_ = core_.frames.listings();
  std::vector<Process*> over;
  for (Process* process : std::exchange(waiting_, {})) {
    const Core::WorkingFor working_for(core_, process);
    const Cycles since = process->fault.waiting_since, now = core_.now();
    if (resume(*process)) over.push_back(process);
    // A wait is charged when it ends, so that the counts never depend on how often it has been retried.
    if (!waiting_.empty() && waiting_.back() == process && core_.now() == now) {
      process->fault.waiting_since = since;
    } else {
      process->usage.disk_queue_time += now - since;
    }
  }
  return over;
}

}  // namespace mmusim::os
