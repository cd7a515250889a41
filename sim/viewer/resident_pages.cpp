#include "sim/viewer/resident_pages.h"

namespace mmusim::sim::viewer {

void ResidentPages::note(const hw::Event& event) {
  if (const auto* write = std::get_if<hw::event::EntryWrite>(&event); write && write->frame) {
    write_bits(*write->frame, {write->set_referenced, write->set_dirty}, Bit::MmuSet);
  }
  if (const auto* access = std::get_if<hw::event::DataAccess>(&event)) {
    Resident& resident = at(access->frame);
    resident.pinned = false;
    if (resident.referenced == Bit::KernelCleared) resident.referenced = Bit::Hidden;
    order_.move_to_newest(access->frame);
  }
}

void ResidentPages::note(const os::Event& event) {
  using namespace os::event;
  std::visit(hw::Overloaded{
                 [&](const Map& map) {
                   at(map.frame) = {map.page, Bit::Clear, Bit::Clear, map.locked, map.cause == os::LoadCause::Fault,
                                    {}};
                   order_.push_newest(map.frame);
                 },
                 [&](const Evict& evict) {
                   at(evict.frame).departure = evict;
                   order_.remove(evict.frame);
                 },
                 [&](const ClearBits& clear) { write_bits(clear.frame, clear.bits, Bit::KernelCleared); },
                 [&](const SetBits& set) { write_bits(set.frame, set.bits, Bit::KernelSet); },
                 [&](const Writeback& writeback) { slots_[writeback.page] = writeback.slot; },
                 [](const auto&) {},
             },
             event);
}

const Resident* ResidentPages::in(hw::Frame frame) const {
  return frame.value < frames_.size() && frames_[frame.value] ? &*frames_[frame.value] : nullptr;
}

std::vector<hw::PageId> ResidentPages::rivals_of(hw::PageId victim, bool same_process) const {
  std::vector<hw::PageId> pages;
  for (const hw::Frame frame : order_.oldest_first()) {
    const Resident& resident = *in(frame);
    const bool in_reach = !same_process || resident.page.process == victim.process;
    if (resident.page == victim || (in_reach && !resident.locked && !resident.pinned)) pages.push_back(resident.page);
  }
  return pages;
}

Resident& ResidentPages::at(hw::Frame frame) {
  if (frame.value >= frames_.size()) frames_.resize(frame.value + std::size_t{1});
  std::optional<Resident>& resident = frames_[frame.value];
  return resident ? *resident : resident.emplace();
}

void ResidentPages::write_bits(hw::Frame frame, os::PageBits which, Bit value) {
  if (which.referenced) at(frame).referenced = value;
  if (which.dirty) at(frame).dirty = value;
}

}  // namespace mmusim::sim::viewer
