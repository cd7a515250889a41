#include "os/paging/frame_table.h"

#include <algorithm>

namespace mmusim::os {

Frame FrameTable::take_free() {
  if (empty_.in_use() == frames_) {
    const Frame oldest = reclaimable_.front();
    reclaim(oldest);
    return oldest;
  }
  const Frame frame{empty_.take()};
  claim(frame);
  return frame;
}

std::optional<Frame> FrameTable::take_run(std::uint32_t length) {
  const std::optional<std::uint32_t> first = empty_.take_run(length, frames_);
  if (!first) return std::nullopt;
  for (std::uint32_t offset = 0; offset < length; ++offset) claim(Frame{*first + offset});
  return Frame{*first};
}

void FrameTable::claim(Frame frame) {
  if (frame.value >= entries_.size()) entries_.resize(ever_used());
  (*this)[frame].state = FrameState::Claimed;
  peak_ = std::max(peak_, frames_ - free_count());
}

void FrameTable::free(Frame frame) {
  if ((*this)[frame].state == FrameState::Reclaimable) take_off_free_list(frame);
  (*this)[frame].state = FrameState::Free;
  (*this)[frame].sharing.reset();
  empty_.give_back(frame.value);
}

void FrameTable::keep_reclaimable(Frame frame) {
  (*this)[frame].state = FrameState::Reclaimable;
  places_[frame.value] = reclaimable_.insert(reclaimable_.end(), frame);
  list(frame);
}

void FrameTable::reclaim(Frame frame) {
  take_off_free_list(frame);
  claim(frame);
}

void FrameTable::take_off_free_list(Frame frame) {
  reclaimable_.erase(places_[frame.value]);
  places_.erase(frame.value);
  unlist((*this)[frame]);
}

std::optional<Frame> FrameTable::find(Home home) const {
  const Frame* frame = by_home_.find(home);
  return frame && *frame != kExpected ? std::optional(*frame) : std::nullopt;
}

bool FrameTable::is_listed_in_transit(Home home) const {
  const Frame* frame = by_home_.find(home);
  if (!frame || *frame == kExpected) return frame != nullptr;
  return (*this)[*frame].state == FrameState::Claimed || (*this)[*frame].state == FrameState::Laundering;
}

void FrameTable::list(Frame frame) {
  ++listings_;
  (*this)[frame].listed = true;
  by_home_[(*this)[frame].home()] = frame;
}

void FrameTable::take_off_list(FrameEntry& entry) {
  entry.listed = false;
  by_home_.erase(entry.home());
}

std::vector<Frame> FrameTable::reclaimable_by(Asid process, Page first, Page last) const {
  std::vector<Frame> found;
  for (const Frame frame : reclaimable_) {
    const FrameEntry& entry = (*this)[frame];
    const bool in_range = entry.process == process && first <= entry.page && entry.page <= last;
    if (in_range && entry.home().kind == Home::Kind::Image) found.push_back(frame);
  }
  return found;
}

}  // namespace mmusim::os
