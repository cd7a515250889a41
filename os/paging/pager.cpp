#include "os/paging/pager.h"

namespace mmusim::os {

Pager::Pager(Core& core, const Counts& quotas) : core_(core), huge_pages_(core), several_pools_(quotas.size() > 1) {
  if (quotas.empty()) pools_.push_back(std::make_unique<Pool>(core, nullptr, core.frames.size()));
  for (Process& process : core.processes) {
    if (!quotas.empty()) {
      pools_.push_back(std::make_unique<Pool>(core, &process, static_cast<std::uint32_t>(quotas[process.id])));
    }
    process.pool = pools_.back().get();
  }
}

Frame Pager::take_frame_for(Process& process) {
  Pool& pool = *process.pool;
  if (!takes_free_frame(process)) return evict_victim(pool, EvictionCause::Victim, &process.fault.writebacks);
  const Frame frame = core_.frames.take_free();
  pool.join(frame);
  return frame;
}

// Asks the policy for a victim and unmaps it. The victim may need writing, and so may pages that the policy cleaned on
// its way. A write that a fault must wait for is added to `awaited`. Any other starts now, in the background.
Frame Pager::evict_victim(Pool& pool, EvictionCause cause, std::vector<Frame>* awaited) {
  const Frame victim = cause == EvictionCause::Quota ? pool.pick_victim() : pool.pick_victims();
  const std::string_view why = pool.why_victim(victim);
  if (!pool.cleanings().empty()) start_cleanings(pool, victim, awaited);
  if (unmap(victim, cause, why)) write(victim, awaited);
  if (pool.picked_batch()) evict_rest_of_batch(pool, cause == EvictionCause::Victim ? EvictionCause::Batch : cause);
  return victim;
}

// Takes a page out of its frame. Each PTE that points to it becomes invalid, and holds the swap slot of a private page.
// Returns true if the page must be written. The caller must then see to that.
bool Pager::unmap(Frame frame, EvictionCause cause, std::string_view why) {
  FrameEntry& entry = core_.frames[frame];
  Process& owner = core_.owner_of(frame);
  if (entry.huge) huge_pages_.split(frame);
  if (entry.unused_read_ahead) core_.settle_read_ahead(frame);
  const bool evicted = is_eviction(cause);
  const bool must_write = core_.bits_of(entry).dirty && (evicted || entry.home().file_on_disk());
  if (must_write) promise_write(frame);
  if (evicted) ++owner.usage.evictions;

  entry.state = FrameState::Claimed;
  entry.pins = 0;
  if (cause != EvictionCause::Victim) owner.pool->leave(frame);  // The new page takes a victim's place in the pool.
  // Until the write is done, a fault on the page must find the frame, and wait.
  if (evicted && entry.writes_pending > 0) {
    core_.frames.list(frame);
  } else {
    core_.frames.unlist(entry);
  }
  if (core_.observer) report_eviction(frame, cause, why);
  core_.unmap_everywhere(entry, evicted && entry.is_private() ? entry.slot() : std::nullopt);
  return must_write;
}

void Pager::map(Process& process, const Arrival& arrival, LoadCause cause, bool is_copy) {
  const Location& location = arrival.location;
  FrameEntry& entry = core_.frames[arrival.frame];
  entry.hold(location.mapping, location.slot);
  entry.unused_read_ahead = cause == LoadCause::ReadAhead;
  if (location.shared || arrival.name != location.mapping.page)
    core_.share(entry, arrival.name).file = location.home.file();
  if (location.shared) core_.frames.list(arrival.frame);

  process.space->map(location.mapping, arrival.frame, core_.may_write(location.mapping.page, entry));
  if (core_.locks_pages && core_.tables.locked(location.mapping.pte)) ++process.locked;
  if (core_.observer) report_map(arrival, cause, is_copy);
}

void Pager::admit(Frame frame, LoadCause cause) {
  FrameEntry& entry = core_.frames[frame];
  const Process& owner = core_.owner_of(frame);
  if (core_.locks_pages && core_.is_locked(entry)) {
    entry.state = FrameState::Locked;
  } else {
    owner.pool->hand_to_policy(entry, cause);
  }
}

void Pager::unpin_after_fault(Process& process) {
  process.pinned = false;
  if (process.filled) {
    admit(process.fault.frame, LoadCause::Fault);
  } else {
    core_.pool_of(process.fault.frame).unpin(process.fault.frame);
  }
}

// Notes that the frame's page will be written. Unless it is a file's, it needs a swap slot.
void Pager::promise_write(Frame frame) {
  FrameEntry& entry = core_.frames[frame];
  Process& owner = core_.owner_of(frame);
  if (entry.home().file_on_disk()) {
    ++owner.usage.file_writes;
  } else if (!entry.slot()) {
    core_.give_slot(entry);
  }
  ++entry.writes_pending;
  ++owner.writes_pending;
  ++owner.usage.writebacks;
}

void Pager::write(Frame frame, std::vector<Frame>* awaited) {
  if (awaited) {
    awaited->push_back(frame);
  } else {
    write_in_background(frame);
  }
}

void Pager::prepare_write(hw::DiskRequest& request, Frame frame, bool background) {
  const FrameEntry& entry = core_.frames[frame];
  const std::optional<FilePage> file = entry.home().file_on_disk();
  request.write = true;
  request.name_one_page(entry.id(), frame, entry.slot(), file);
  core_.emit(event::Writeback{entry.id(), frame, entry.slot().value_or(SwapSlot{}), background, file});
}

void Pager::finish_write(Frame frame) {
  FrameEntry& entry = core_.frames[frame];
  Process& owner = core_.owner_of(frame);
  --owner.writes_pending;
  --entry.writes_pending;
  free_slots_of(owner);
  if (entry.has_page()) return owner.pool->unpin(frame);
  if (entry.writes_pending > 0) return;
  const bool may_return = entry.listed;
  core_.frames.unlist(entry);
  if (entry.state != FrameState::Laundering) return;
  --laundering_;
  free_when_written(frame, may_return);
}

void Pager::free_slots_of(Process& process) {
  if (process.slots_to_free.empty() || process.writes_pending > 0) return;
  for (const SwapSlot slot : process.slots_to_free) core_.swap.free(slot);
  process.slots_to_free.clear();
}

}  // namespace mmusim::os
