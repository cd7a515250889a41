#include "sim/machine/recency.h"

#include <algorithm>
#include <set>

namespace mmusim::sim {

std::uint64_t Recency::note_uses(hw::Span<hw::Frame> frames, const hw::ReferenceCost* costs) {
  const std::uint64_t before = pass(frames.size());
  std::uint64_t moment = before, hidden = 0;
  for (const hw::Frame frame : frames) {
    Resident& resident = residents_[first_frame_of(frame).value];
    resident.last_use = ++moment;
    resident.pinned = false;
    resident.referenced |= (costs++)->walks > 0;
    hidden += resident.referenced ? 0 : 1;
  }
  if (!keeps_ranks_) return hidden;
  // Only a page's last use among these decides its rank.
  moment = before;
  for (const hw::Frame frame : frames) {
    const Resident& resident = residents_[first_frame_of(frame).value];
    if (resident.last_use == ++moment && !resident.locked) rivals_in(resident.page.process).use(first_frame_of(frame));
  }
  return hidden;
}

void Recency::note_use(hw::Frame frame) {
  const hw::ReferenceCost no_walk{};
  note_uses({&frame, &frame + 1}, &no_walk);
}

// The source of a copy may have come in for a write that never reaches it.
void Recency::note(const os::event::CowFault& fault) {
  if (residents_[fault.frame.value].pinned) note_use(fault.frame);
  if (fault.needs_copy) copy_sources_[fault.page.process] = fault.frame;
}

void Recency::note(const os::event::NewOwner& change) {
  Resident& resident = residents_[change.frame.value];
  if (has_quotas_ && change.page.process >= orders_.size()) orders_.resize(change.page.process + std::size_t{1});
  if (has_quotas_ && resident.is_rival()) {
    if (keeps_ranks_) {
      rivals_in(resident.page.process).remove(change.frame);
      rivals_in(change.page.process).use(change.frame);
    }
    resident.last_use = ++clock_;
  }
  resident.page = change.page;
}

void Recency::note(const os::event::Split& split) {
  for (std::uint32_t place = 1; place < split.pages; ++place) {
    const hw::PageId page{split.page.process, hw::Page{split.page.page.value + place}};
    note(os::event::Map{page, hw::Frame{split.frame.value + place}, os::LoadCause::ReadAhead, false});
    residents_[split.frame.value + place].referenced = split.referenced;
  }
}

// A page that faulted is pinned until its reference finishes, and becomes a rival only then.
void Recency::note(const os::event::Map& map) {
  const std::size_t end = std::size_t{map.frame.value} + map.pages;
  if (end > residents_.size()) residents_.resize(end);
  for (std::uint32_t place = 1; place < map.pages; ++place)
    residents_[map.frame.value + place].place_in_huge_page = place;
  if (has_quotas_ && map.page.process >= orders_.size()) orders_.resize(map.page.process + std::size_t{1});
  const bool pinned = map.cause == os::LoadCause::Fault;
  residents_[map.frame.value] = {map.page, ++clock_, false, map.locked, pinned};
  if (keeps_ranks_ && !map.locked && !pinned) rivals_in(map.page.process).use(map.frame);
}

bool Recency::is_chosen(const os::event::Evict& evict) const {
  using Cause = os::event::Evict::Cause;
  const bool by_policy = evict.cause == Cause::Victim || evict.cause == Cause::Daemon || evict.cause == Cause::Quota;
  return by_policy && residents_[evict.frame.value].is_rival();
}

std::optional<std::uint64_t> Recency::rank_of(const os::event::Evict& evict) {
  if (!is_chosen(evict)) return std::nullopt;
  RecencyOrder& rivals = rivals_in(evict.page.process);
  const std::uint64_t rank = rivals.rank(evict.frame);
  std::set<hw::Frame> older_sources;
  for (const auto& [process, source] : copy_sources_) {
    if (rivals.contains(source) && rivals.rank(source) < rank) older_sources.insert(source);
  }
  return rank - older_sources.size();
}

std::vector<hw::Frame> Recency::lru_order() const {
  std::vector<hw::Frame> frames;
  for (hw::Frame frame; frame.value < residents_.size(); ++frame.value) {
    if (residents_[frame.value].last_use != 0) frames.push_back(frame);
  }
  const auto last_use = [&](hw::Frame frame) { return residents_[frame.value].last_use; };
  std::sort(frames.begin(), frames.end(), [&](hw::Frame a, hw::Frame b) { return last_use(a) < last_use(b); });
  return frames;
}

}  // namespace mmusim::sim
