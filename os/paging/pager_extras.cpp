// What the pager does beyond one victim for one fault: quotas, batches, cleaning, background writes and events.
#include "os/paging/pager.h"

namespace mmusim::os {

void Pager::release(Frame frame, EvictionCause cause) {
  if (core_.frames[frame].with_policy()) core_.pool_of(frame).take_from_policy(frame);
  if (unmap(frame, cause)) write_in_background(frame);
  free_when_written(frame, is_eviction(cause));
}

void Pager::release_victim(Pool& pool, EvictionCause cause) {
  free_when_written(evict_victim(pool, cause, nullptr), true);
}

void Pager::trim_all_to_quota() {
  for (const auto& pool : pools_) trim_to_quota(*pool);
}

// A process has room in its quota, but no frame is free. Shared pages can cause that: some stay behind when their owner
// ends, and some move into a quota that is full.
void Pager::take_back_a_frame() {
  for (const Process& other : core_.processes) {
    Pool& pool = *other.pool;
    const bool has_too_many = !other.alive() || (core_.shares_frames && pool.members() > pool.quota());
    if (has_too_many && pool.can_evict()) return release_victim(pool, EvictionCause::Quota);
  }
}

void Pager::evict_rest_of_batch(Pool& pool, EvictionCause cause) {
  for (const Frame frame : pool.rest_of_batch()) {
    if (unmap(frame, cause, pool.why_victim(frame))) write_in_background(frame);
    free_when_written(frame, true);
  }
}

// A page stays in its frame while it is cleaned, and is pinned until its write is done.
void Pager::start_cleanings(Pool& pool, Frame victim, std::vector<Frame>* awaited) {
  for (const Pool::Cleaning& cleaning : pool.cleanings()) {
    if (core_.frames[cleaning.frame].huge) huge_pages_.split(cleaning.frame, {false, true});
    promise_write(cleaning.frame);
    pool.pin(cleaning.frame);
    write(cleaning.frame, cleaning.wait || cleaning.frame == victim ? awaited : nullptr);
  }
}

// Frees the frame of a page that has been unmapped, or marks it to be freed when its write is done.
// With a pageout daemon, a free frame keeps a page that may return, so that a fault can reclaim it.
void Pager::free_when_written(Frame frame, bool may_return) {
  if (core_.frames[frame].writes_pending > 0) {
    core_.frames[frame].state = FrameState::Laundering;
    ++laundering_;
  } else if (core_.config.pageout && may_return) {
    core_.frames.keep_reclaimable(frame);
  } else {
    core_.frames.free(frame);
  }
}

// Starts a write that no process waits for.
void Pager::write_in_background(Frame frame) {
  auto owned = std::make_unique<hw::DiskRequest>();
  hw::DiskRequest& request = *owned;
  background_[&request] = std::move(owned);
  request.tag = kBackground;
  prepare_write(request, frame, true);
  ++core_.requests_in_flight;
  core_.hardware.start_disk(request, false);
}

void Pager::finish_background_write(const hw::DiskRequest& request) {
  finish_write(request.pages.front().frame);
  background_.erase(&request);
}

void Pager::report_hits_to_owners(Span<Frame> hits) {
  for (const Frame& frame : hits) core_.pool_of(frame).report_hits({&frame, &frame + 1});
}

void Pager::report_eviction(Frame frame, EvictionCause cause, std::string_view why) const {
  const FrameEntry& entry = core_.frames[frame];
  core_.emit(event::Evict{entry.id(), frame, core_.bits_of(entry).dirty, cause, why, entry.mappings()});
}

void Pager::report_map(const Arrival& arrival, LoadCause cause, bool is_copy) const {
  const auto& [page, pte] = arrival.location.mapping;
  core_.emit(event::Map{page, arrival.frame, cause, core_.tables.locked(pte), core_.tables.writable(pte), is_copy});
}

}  // namespace mmusim::os
