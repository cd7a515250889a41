#include "sim/viewer/absent_pages.h"

namespace mmusim::sim::viewer {

void AbsentPages::note(hw::PageId page, const Absence& absence) {
  if (absence.stay || absence.slot) {
    by_page_[page] = absence;
  } else if (!by_page_.empty()) {
    by_page_.erase(page);
  }
}

void AbsentPages::note(os::FilePage page, std::optional<Stay> stay) {
  if (stay) {
    by_file_[{page.file, page.index}] = *stay;
  } else {
    by_file_.erase({page.file, page.index});
  }
}

void AbsentPages::note(hw::SwapSlot slot, std::optional<Stay> stay) {
  if (stay) {
    by_slot_[slot.value] = *stay;
  } else if (!by_slot_.empty()) {
    by_slot_.erase(slot.value);
  }
}

// The process may never have had this page mapped, if it is in shared memory.
void AbsentPages::note_read(hw::PageId page, hw::SwapSlot slot) {
  Absence& absence = by_page_[page];
  absence.slot = slot;
  const Stay* written = by_slot_.empty() ? nullptr : by_slot_.find(slot.value);
  absence.stay = written ? std::optional(*written) : std::nullopt;
}

void AbsentPages::note(const os::SystemCall& call) {
  using Kind = os::SystemCall::Kind;
  const bool all = call.kind == Kind::Fork || call.kind == Kind::Exit;
  const hw::Page first = all ? hw::Page{0} : call.region.first,
                 last = all ? hw::Page{hw::kUnlimited} : call.region.last;
  if (call.kind == Kind::Move) {
    const hw::Page to_last{call.to.value + (last.value - first.value)};
    for (const auto& replaced : within(call.process, call.to, to_last)) by_page_.erase({call.process, replaced.first});
  }
  for (const auto& [page, absence] : within(call.process, first, last)) {
    if (call.kind == Kind::Fork) {
      by_page_[{call.child, page}] = absence;
      continue;
    }
    by_page_.erase({call.process, page});
    if (call.kind == Kind::Move)
      by_page_[{call.process, hw::Page{call.to.value + (page.value - first.value)}}] = absence;
  }
}

std::optional<hw::SwapSlot> AbsentPages::slot_in_pte(hw::PageId page) const {
  const Absence* absence = by_page_.find(page);
  return absence && absence->slot_in_pte ? absence->slot : std::nullopt;
}

std::optional<AbsentPages::Absence> AbsentPages::take(hw::PageId page, std::optional<os::FilePage> file) {
  if (file) {
    const auto left = by_file_.extract({file->file, file->index});
    if (!left) return std::nullopt;
    return Absence{left.mapped(), std::nullopt};
  }
  // The page is likely to leave again, and its entry is quicker to blank than to erase and add.
  Absence* found = by_page_.empty() ? nullptr : by_page_.find(page);
  if (!found) return std::nullopt;
  return std::exchange(*found, {});
}

// It goes through the range or through the map, whichever is smaller.
std::vector<std::pair<hw::Page, AbsentPages::Absence>> AbsentPages::within(hw::Asid process, hw::Page first,
                                                                           hw::Page last) const {
  std::vector<std::pair<hw::Page, Absence>> found;
  if (last.value - first.value >= by_page_.size()) {
    by_page_.for_each([&](hw::PageId page, const Absence& absence) {
      if (page.process == process && first <= page.page && page.page <= last) found.emplace_back(page.page, absence);
    });
    return found;
  }
  for (std::uint64_t offset = 0; offset <= last.value - first.value; ++offset) {
    const hw::Page page{first.value + offset};
    if (const Absence* absence = by_page_.find({process, page})) found.emplace_back(page, *absence);
  }
  return found;
}

}  // namespace mmusim::sim::viewer
