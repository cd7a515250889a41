#include "os/paging/holders.h"

#include <algorithm>

namespace mmusim::os {

void Holders::add_mapping(Frame frame, Mapping mapping, bool writable, PageBits bits, event::Share::Cause cause) {
  FrameEntry& entry = core_.frames[frame];
  Sharing& sharing = core_.share(entry, entry.name());
  if (mapping.page.process != entry.process) core_.shares_frames = true;
  core_.space_of(mapping.page).map(mapping, frame, writable, bits);
  if (entry.mappings() == 0) {
    make_first(frame, mapping);
  } else {
    sharing.other_mappings.push_back(mapping.page);
  }
  core_.emit(event::Share{mapping.page, frame, bits, writable, cause});

  // One locked mapping locks the frame.
  if (!core_.tables.locked(mapping.pte)) return;
  ++core_.processes[mapping.page.process].locked;
  if (!entry.with_policy()) return;
  core_.pool_of(frame).take_from_policy(frame);
  entry.state = FrameState::Locked;
}

// The PTE becomes invalid, and the page stays in its frame. The frame keeps the mapping's D, but not its R.
void Holders::remove_mapping(Frame frame, Mapping mapping, std::optional<SwapSlot> slot) {
  FrameEntry& entry = core_.frames[frame];
  std::vector<PageId>& others = entry.sharing->other_mappings;
  const PageBits bits = core_.tables.bits(mapping.pte);
  const bool locked = core_.tables.locked(mapping.pte);
  if (entry.unused_read_ahead && bits.referenced) core_.settle_read_ahead(frame);
  core_.emit(event::Unshare{mapping.page, frame, bits});
  if (bits.dirty) entry.sharing->dirty = true;
  core_.space_of(mapping.page).unmap(mapping, slot);

  if (mapping.page != entry.id()) {
    *std::find(others.begin(), others.end(), mapping.page) = others.back();
    others.pop_back();
  } else {
    entry.pte = {};
    if (!others.empty()) {
      const PageId heir = others.back();
      others.pop_back();
      make_first(frame, {heir, core_.tables.pte_of(heir)});
    }
  }
  if (locked && entry.state == FrameState::Locked) pager_.admit(frame, LoadCause::ReadAhead);
  if (bits.referenced && entry.with_policy()) core_.pool_of(frame).report_cleared(frame);
}

// The frame has no first mapping. It gets this one, and counts against that mapping's process from now on.
void Holders::make_first(Frame frame, Mapping mapping) {
  FrameEntry& entry = core_.frames[frame];
  Process& from = core_.owner_of(frame);
  Process& to = core_.processes[mapping.page.process];
  const bool changes_policy = from.pool != to.pool && entry.with_policy();
  if (changes_policy) from.pool->take_from_policy(frame);
  if (from.pool != to.pool) {
    from.pool->leave(frame);
    to.pool->join(frame);
  }
  from.writes_pending -= entry.writes_pending;
  to.writes_pending += entry.writes_pending;
  pager_.free_slots_of(from);

  entry.process = to.id;
  entry.page = mapping.page.page;
  entry.pte = mapping.pte;
  if (&from != &to) core_.emit(event::NewOwner{mapping.page, frame});
  if (changes_policy) to.pool->hand_to_policy(entry, LoadCause::ReadAhead);
}

void Holders::drop(Mapping mapping, EvictionCause cause) {
  Process& process = core_.processes[mapping.page.process];
  std::optional<SwapSlot> slot;
  if (core_.tables.valid(mapping.pte)) {
    const Frame frame = core_.tables.frame(mapping);
    const FrameEntry& entry = core_.frames[frame];
    if (entry.huge) return pager_.huge_pages().discard(frame, cause);
    if (core_.tables.locked(mapping.pte)) --process.locked;
    if (entry.is_private()) slot = entry.slot();
    if (core_.has_one_holder(entry)) {
      pager_.release(frame, cause);
    } else {
      remove_mapping(frame, mapping, std::nullopt);
    }
  } else {
    slot = core_.tables.slot(mapping.pte);
    core_.space_of(mapping.page).set_slot(mapping, std::nullopt);
  }

  if (!slot) return;
  if (core_.swap.is_shared(*slot)) {
    core_.swap.remove_holder(*slot);
  } else {
    discard(Home::of(*slot), slot, process, cause);
  }
}

void Holders::drop(FilePage page, Process& last_holder, EvictionCause cause) {
  const FilePages::Record record = core_.file_pages[page];
  discard(Home::of(page), record.slot, last_holder, cause);
  if (record.name) core_.names.give_back(*record.name);
  core_.file_pages.erase(page);
}

// Frees the frame and the slot of a page that has no holder. The slot must outlast any write that is on its way to it.
void Holders::discard(Home home, std::optional<SwapSlot> slot, Process& last_holder, EvictionCause cause) {
  Process* writer = &last_holder;
  if (const std::optional<Frame> frame = core_.frames.find(home)) {
    const FrameEntry& entry = core_.frames[*frame];
    if (entry.writes_pending > 0) writer = &core_.owner_of(*frame);
    if (entry.has_page()) {
      pager_.release(*frame, cause);
    } else if (entry.state == FrameState::Reclaimable) {
      core_.frames.free(*frame);
    } else {
      core_.frames.unlist(core_.frames[*frame]);
    }
  }
  if (slot) writer->slots_to_free.push_back(*slot);
  pager_.free_slots_of(*writer);
}

void Holders::let_go(Mapping mapping, Frame frame, EvictionCause cause) {
  FrameEntry& entry = core_.frames[frame];
  if (entry.mappings() == 1) return pager_.release(frame, cause);
  // The invalid PTE of a private page can lead back to it only through a slot. A clean page with none is forgotten.
  if (entry.is_private() && !entry.slot() && core_.bits_of(entry).dirty) core_.give_slot(entry);
  const std::optional<SwapSlot> slot = entry.is_private() ? entry.slot() : std::nullopt;
  if (slot) core_.frames.list(frame);
  remove_mapping(frame, mapping, slot);
}

void Holders::swap_out(const Process& process) {
  for (Frame frame; frame.value < core_.frames.ever_used(); ++frame.value) {
    const FrameEntry& entry = core_.frames[frame];
    if (!entry.with_policy()) continue;
    if (entry.mappings() == 0 && entry.process == process.id) pager_.release(frame, EvictionCause::SwapOut);
    std::vector<Mapping> own;
    core_.for_each_mapping(entry, [&](Mapping mapping) {
      if (mapping.page.process == process.id) own.push_back(mapping);
    });
    for (const Mapping& mapping : own) let_go(mapping, frame, EvictionCause::SwapOut);
  }
}

}  // namespace mmusim::os
