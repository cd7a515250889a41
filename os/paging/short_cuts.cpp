// The ways in which a fault can avoid the disk, or save later faults from it.

#include "os/paging/fault_handler.h"

namespace mmusim::os {

// The page is in a frame already, so steps 2 to 4 are not needed. Another process has it, or it is in the page cache.
bool FaultHandler::use_page_in_memory(Process& process, Frame frame) {
  if (core_.frames[frame].state == FrameState::Reclaimable) return reclaim(process, frame);
  const Mapping& mapping = process.fault.location.mapping;
  ++process.usage.shared_faults;
  core_.emit(event::PageFault{mapping.page, false, true});
  process.fault.frame = frame;
  const bool writable = core_.may_write(mapping.page, core_.frames[frame]);
  holders_.add_mapping(frame, mapping, writable, {}, event::Share::Cause::Fault);
  allocator_.on_reclaim(mapping.page);
  finish(process, false);
  return true;
}

// The page was evicted, but its frame is on the free list and has not been reused. It only needs to be mapped again.
bool FaultHandler::reclaim(Process& process, Frame frame) {
  const PageId page{process.id, process.fault.page};
  Pool& pool = *process.pool;
  if (!pool.has_room() && !pool.can_evict()) return wait_in_line(process);
  ++process.usage.reclaims;
  core_.emit(event::PageFault{page, true});
  announce(process);
  if (!pool.has_room()) pager_.release_victim(pool, EvictionCause::Quota);
  process.fault.frame = frame;
  core_.frames.reclaim(frame);
  pool.join(frame);
  allocator_.on_reclaim(page);
  map_page(process);
  return true;
}

// Serves the fault with a whole huge page, if it can. That needs free frames, and no disk.
bool FaultHandler::handle_with_huge_pages(Process& process) {
  PendingFault& fault = process.fault;
  HugePages& huge = pager_.huge_pages();
  const std::optional<Frame> frame = huge.take_frames_for(process, fault.page);
  if (!frame) return run_steps(process);
  const PageId first{process.id, huge.first_page_around(fault.page)};
  fault.location = {{first, {}}, Home::of(first), std::nullopt, true};
  fault.frame = *frame;
  ++process.usage.huge_faults;
  ++process.usage.zero_fills;
  count_fault(process);
  huge.fill_and_map(fault);
  fault.location.mapping.pte = core_.frames[*frame].pte;
  finish(process, true);
  return true;
}

// Adds the pages that follow the faulting one to its read, for as long as there are frames for them. Each of them may
// evict a dirty page too, and the fault then waits for that write as well. A read of a file keeps to that file.
void FaultHandler::choose_read_ahead(Process& process) {
  const auto file_of = [](const Location& location) {
    return location.home.file_on_disk() ? std::optional(location.home.owner) : std::nullopt;
  };
  for (std::uint64_t distance = 1; distance <= core_.config.read_ahead; ++distance) {
    const Page page{process.fault.page.value + distance};
    if (!core_.tables.can_hold(page)) return;
    if (process.program.unmapped.contains(page) || process.program.locked.contains(page)) continue;
    if (core_.frame_of({process.id, page})) continue;
    const Location location = process.space->locate(page);
    if (location.zeros || file_of(location) != file_of(process.fault.location)) continue;
    if (core_.frames.in_transit(location.home) || core_.frames.find(location.home)) continue;
    if (!pager_.has_frame_for(process)) return;
    if (location.shared) core_.frames.expect(location.home);
    process.fault.read_ahead.push_back({location, core_.name_for(location), pager_.take_frame_for(process)});
  }
}

void FaultHandler::map_read_ahead(Process& process) {
  for (const Arrival& ahead : process.fault.read_ahead) {
    pager_.map(process, ahead, LoadCause::ReadAhead);
    pager_.admit(ahead.frame, LoadCause::ReadAhead);
    allocator_.on_read_ahead(ahead.location.mapping.page);
  }
}

}  // namespace mmusim::os
