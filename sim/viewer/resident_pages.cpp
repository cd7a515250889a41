#include "sim/viewer/resident_pages.h"

#include <algorithm>
#include <utility>

namespace mmusim::sim::viewer {
namespace {

bool is_set(Bit bit) { return bit >= Bit::Given; }

}  // namespace

Bit Resident::referenced() const {
  Bit all = Bit::Clear;
  for (const Pte& pte : ptes) all = std::max(all, pte.referenced);
  return all;
}

Bit Resident::dirty() const {
  Bit all = kept_dirty;
  for (const Pte& pte : ptes) all = std::max(all, pte.dirty);
  return all;
}

bool Resident::has_hidden_use() const {
  bool hidden = false;
  for (const Pte& pte : ptes) hidden |= pte.referenced == Bit::Hidden;
  return hidden;
}

const Pte* Resident::pte_of(hw::PageId of) const {
  for (const Pte& pte : ptes) {
    if (pte.page.process == of.process && of.page.value - pte.page.page.value < pages) return &pte;
  }
  return nullptr;
}

void ResidentPages::note(const hw::event::EntryWrite& write) {
  if (write.frame) write_bits(write.page, *write.frame, {write.set_referenced, write.set_dirty}, Bit::MmuSet);
}

void ResidentPages::note(const hw::event::DataAccess& access) {
  recency_.note_use(access.frame);
  Resident& resident = at(head_of(access.frame));
  resident.used = ++times_[access.page.process];
  resident.pinned = false;
  Pte* pte = pte_at(access.page, access.frame);
  if (!pte) return;
  if (!is_set(pte->referenced)) pte->referenced = access.walked ? Bit::MmuSet : Bit::Hidden;
  if (access.access == hw::Access::Write && !is_set(pte->dirty)) pte->dirty = Bit::MmuSet;
}

void ResidentPages::settle(hw::Frame frame, RecentUses& recent) {
  const std::optional<Uses> uses = recent.take(frame);
  if (!uses) return;
  frame = head_of(frame);
  recency_.note_earlier_use(frame, uses->last.order);
  Resident& resident = at(frame);
  // The parts of a huge page come in any order, but they all have one process.
  resident.used = resident.pages > 1 ? std::max(resident.used, uses->last.time) : uses->last.time;
  resident.pinned = false;
  Pte* pte = pte_at(uses->page, frame);
  if (!pte) return;
  // No TLB has an entry for a new PTE. One whose R was cleared may have kept its entry.
  if (!is_set(pte->referenced)) pte->referenced = pte->referenced == Bit::Clear ? Bit::MmuSet : Bit::Hidden;
  if (uses->wrote && !is_set(pte->dirty)) pte->dirty = Bit::MmuSet;
}

void ResidentPages::settle_page(hw::Frame frame, RecentUses& recent) {
  frame = head_of(frame);
  for (const std::uint32_t end = frame.value + at(frame).pages; frame.value < end; ++frame.value) settle(frame, recent);
}

void ResidentPages::check_hidden_uses(hw::Frame frame) {
  const Resident& resident = at(frame);
  if (resident.departure || !resident.has_hidden_use()) return;
  for (const os::FrameMapping& mapping : machine_->mappings_of(frame)) {
    Pte* pte = pte_at(mapping.page, frame);
    if (pte && pte->referenced == Bit::Hidden && mapping.bits.referenced) pte->referenced = Bit::MmuSet;
  }
}

const Resident* ResidentPages::in(hw::Frame frame) const {
  return frame.value < frames_.size() && frames_[frame.value] ? &*frames_[frame.value] : nullptr;
}

hw::Frame ResidentPages::first_frame_of(hw::Frame frame) const {
  const Resident* resident = in(frame);
  return resident ? resident->part_of.value_or(frame) : frame;
}

std::vector<hw::Frame> ResidentPages::rivals_of(hw::Frame victim) const {
  std::vector<hw::Frame> rivals;
  for (const hw::Frame frame : recency_.lru_order()) {
    const Resident& resident = *in(frame);
    const bool in_reach = !has_quotas_ || resident.owner == in(victim)->owner;
    if (frame == victim || (in_reach && !resident.locked && !resident.pinned)) rivals.push_back(frame);
  }
  return rivals;
}

void ResidentPages::reset_frame(hw::Frame frame) {
  if (frame.value >= frames_.size()) frames_.resize(frame.value + std::size_t{1});
  frames_[frame.value].emplace();
}

// Every field is set in place. To build a Resident and move it in is much slower, and each fault comes here.
void ResidentPages::follow(const os::event::Map& map) {
  if (!in(map.frame)) reset_frame(map.frame);
  Resident& resident = at(map.frame);
  resident.page = map.page;
  resident.owner = map.page.process;
  resident.ptes.clear();
  Pte& pte = resident.ptes.emplace_back();
  pte.page = map.page;
  pte.writable = map.writable;
  resident.kept_dirty = Bit::Clear;
  resident.file.reset();
  if (has_files_) {
    if (const std::optional<os::FrameContent> content = machine_->content_of(map.frame)) resident.file = content->file;
  }
  resident.slot.reset();
  resident.source.reset();
  if (const std::optional<AbsentPages::Absence> before = absent_.take(map.page, resident.file); before && !map.copy) {
    resident.slot = before->slot;
    resident.source = before->stay;
  }
  if (map.copy) resident.source = being_copied_;
  resident.pages = map.pages;
  resident.part_of.reset();
  resident.stay = ++stays_;
  resident.remembered = false;
  resident.locked = map.locked;
  resident.pinned = map.cause == os::LoadCause::Fault;
  resident.used = 0;
  resident.departure.reset();
  for (std::uint32_t offset = 1; offset < map.pages; ++offset) {
    const hw::Frame frame{map.frame.value + offset};
    reset_frame(frame);
    Resident& part = at(frame);
    part.page = {map.page.process, hw::Page{map.page.page.value + offset}};
    part.owner = map.page.process;
    part.part_of = map.frame;
  }
  count_ += map.pages;
}

void ResidentPages::follow(const os::event::Evict& evict) {
  using Cause = os::event::Evict::Cause;
  check_hidden_uses(evict.frame);
  const std::uint32_t pages = at(evict.frame).pages;
  for (hw::Frame frame = evict.frame; frame.value < evict.frame.value + pages; ++frame.value) {
    Resident& resident = at(frame);
    Departure& departure = resident.departure.emplace();
    departure.page = resident.page;
    if (resident.file) departure.page = resident.name();
    departure.dirty = evict.dirty;
    departure.makes_room = evict.cause == Cause::Victim;
  }
  count_ -= pages;
  if (evict.cause != Cause::Exit && evict.cause != Cause::Unmap) note_absence(at(evict.frame));
}

void ResidentPages::follow(const os::event::ClearBits& clear) {
  write_bits(clear.page, clear.frame, clear.bits, Bit::KernelCleared);
  if (clear.bits.dirty) at(clear.frame).kept_dirty = Bit::KernelCleared;
}

void ResidentPages::follow(const os::event::Writeback& writeback) {
  if (writeback.file) return;
  Resident& resident = at(writeback.frame);
  resident.slot = writeback.slot;
  if (resident.departure) note_absence(resident);
}

void ResidentPages::follow(const os::event::ReadPage& read) {
  if (read.slot) absent_.note_read(read.page, *read.slot);
}

void ResidentPages::follow(const os::event::Violation& refused) {
  if (const auto frame = machine_->frame_of(refused.page)) at(*frame).pinned = false;
}

void ResidentPages::note_absence(const Resident& resident) {
  const std::optional<Stay> stay = resident.remembered ? std::optional(resident.stay) : std::nullopt;
  if (resident.file) return absent_.note(*resident.file, stay);
  if (resident.slot) absent_.note(*resident.slot, stay);
  for (const Pte& pte : resident.ptes) {
    const std::optional<os::Region> region = stay || resident.slot ? machine_->region_of(pte.page) : std::nullopt;
    absent_.note(pte.page, {stay, resident.slot, !region || !region->shared});
  }
}

void ResidentPages::follow(const os::event::Call& call) {
  has_files_ = has_files_ || call.call.region.file;
  absent_.note(call.call);
}

void ResidentPages::follow(const os::event::Share& share) {
  using Cause = os::event::Share::Cause;
  const Bit set = share.cause == Cause::Preload ? Bit::Given : Bit::KernelSet;
  Resident& resident = at(share.frame);
  resident.ptes.push_back(
      {share.page, share.bits.referenced ? set : Bit::Clear, share.bits.dirty ? set : Bit::Clear, share.writable});
  resident.page = resident.ptes.front().page;
  resident.pinned |= share.cause == Cause::Fault;
}

// The last PTE takes the place of the one that goes, as in the kernel, so that both name the page alike.
void ResidentPages::follow(const os::event::Unshare& unshare) {
  Pte* pte = pte_at(unshare.page, unshare.frame);
  if (!pte) return;
  Resident& resident = at(unshare.frame);
  if (is_set(pte->dirty)) resident.kept_dirty = pte->dirty;
  *pte = resident.ptes.back();
  resident.ptes.pop_back();
  if (!resident.ptes.empty()) resident.page = resident.ptes.front().page;
}

void ResidentPages::follow(const os::event::Protect& protect) {
  if (Pte* pte = pte_at(protect.page, protect.frame)) pte->writable = protect.writable;
}

void ResidentPages::follow(const os::event::Copy& copy) {
  being_copied_ = at(copy.from).stay;
  at(copy.from).pinned = false;
}

void ResidentPages::follow(const os::event::Split& split) {
  const Stay whole = at(split.frame).stay;
  const std::uint64_t used = at(split.frame).used;
  for (std::uint32_t offset = 0; offset < split.pages; ++offset) {
    Resident& piece = at(hw::Frame{split.frame.value + offset});
    if (offset > 0)
      piece.ptes = {
          {piece.page, split.referenced ? Bit::KernelSet : Bit::Clear, split.dirty ? Bit::KernelSet : Bit::Clear}};
    piece.pages = 1;
    piece.part_of.reset();
    piece.stay = ++stays_;
    piece.source = whole;
    piece.used = used;
  }
}

void ResidentPages::write_bits(hw::PageId page, hw::Frame frame, os::PageBits which, Bit value) {
  Pte* pte = pte_at(page, frame);
  if (pte && which.referenced) pte->referenced = value;
  if (pte && which.dirty) pte->dirty = value;
}

}  // namespace mmusim::sim::viewer
