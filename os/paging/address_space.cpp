#include "os/paging/address_space.h"

#include <algorithm>
#include <utility>

#include "os/core.h"

namespace mmusim::os {

Mapping AddressSpace::entry_of(Page page) {
  if (listed_) note_run(page);
  return {{process_, page}, core_.tables.locate({process_, page})};
}

// A private page that has been written out has its slot in the PTE. For any other page, the region says where it is.
void AddressSpace::locate(Page page, Location& location) {
  const Mapping mapping = entry_of(page);
  location.mapping = mapping;
  if (const std::optional<SwapSlot> slot = core_.tables.slot(mapping.pte)) {
    location.home = Home::of(*slot);
    location.slot.emplace(*slot);
    location.zeros = false;
    location.shared = core_.swap.is_shared(*slot);
    return;
  }
  location.home = Home::of(mapping.page);
  location.slot.reset();
  location.zeros = core_.config.first_touch == KernelConfig::FirstTouch::Zero;
  location.shared = false;
  if (const Region* region = regions_.find(page)) locate_in_region(*region, location);
}

void AddressSpace::locate_in_region(const Region& region, Location& location) {
  location.zeros = true;
  if (!region.file) return;
  const FilePage page = file_page(region, location.mapping.page.page);
  location.home = Home::of(page);
  location.slot = core_.file_pages[page].slot;
  location.zeros = is_shared_memory(page.file) && !location.slot;
  location.shared = true;
}

void AddressSpace::map(Mapping mapping, Frame frame, bool writable, PageBits bits) {
  PageTables& tables = core_.tables;
  std::uint64_t entry = tables.format_.leaf_for(tables.address_of(frame), writable);
  if (program_.locked.contains(mapping.page.page)) entry |= tables.layout_.locked;
  if (bits.referenced) entry = tables.format_.with_referenced(entry);
  if (bits.dirty) entry = tables.format_.with_dirty(entry);
  tables.write(mapping.pte, entry);
  ++resident_;
}

void AddressSpace::unmap(Mapping mapping, std::optional<SwapSlot> slot) {
  set_slot(mapping, slot);
  --resident_;
  invalidate(mapping.page);
}

void AddressSpace::set_slot(Mapping mapping, std::optional<SwapSlot> slot) {
  core_.tables.write(mapping.pte, core_.tables.format_.swapped_out(slot));
}

// The TLB caches the right to write. With its old entry, a write would get through, or be refused again.
void AddressSpace::set_writable(Mapping mapping, Frame frame, bool writable) {
  PageTables& tables = core_.tables;
  if (tables.writable(mapping.pte) == writable) return;
  tables.write(mapping.pte, tables.format_.with_writable(tables.read(mapping.pte), writable));
  core_.emit(event::Protect{mapping.page, frame, writable});
  invalidate(mapping.page);
}

void AddressSpace::set_bits(Mapping mapping, Frame frame, PageBits bits) {
  PageTables& tables = core_.tables;
  const PageBits present = tables.bits(mapping.pte);
  const PageBits missing{bits.referenced && !present.referenced, bits.dirty && !present.dirty};
  if (missing.referenced) tables.write(mapping.pte, tables.format_.with_referenced(tables.read(mapping.pte)));
  if (missing.dirty) tables.write(mapping.pte, tables.format_.with_dirty(tables.read(mapping.pte)));
  if (missing.referenced || missing.dirty) core_.emit(event::SetBits{mapping.page, frame, missing});
}

void AddressSpace::set_bits_after_fault(Mapping mapping, Frame frame, Access access) {
  set_bits(mapping, frame, bits_for(access));
  invalidate(mapping.page);
}

// A TLB hit does not touch the PTE, so unless the entry goes, the MMU will not set R again.
void AddressSpace::clear_referenced(Mapping mapping, Frame frame) {
  PageTables& tables = core_.tables;
  if (!tables.bits(mapping.pte).referenced) return;
  tables.write(mapping.pte, tables.format_.without_referenced(tables.read(mapping.pte)));
  core_.emit(event::ClearBits{mapping.page, frame, {true, false}});
  if (core_.config.flush_on_clear) invalidate(mapping.page);
}

// This invalidation is not optional: a write through an entry that still had D set would be lost.
void AddressSpace::clear_dirty(Mapping mapping, Frame frame) {
  PageTables& tables = core_.tables;
  if (!tables.bits(mapping.pte).dirty) return;
  tables.write(mapping.pte, tables.format_.without_dirty(tables.read(mapping.pte)));
  core_.emit(event::ClearBits{mapping.page, frame, {false, true}});
  invalidate(mapping.page);
}

// The leaf may replace a pointer to an empty table. That pointer is kept, so that a split can use the table again.
Mapping AddressSpace::map_huge(Page first, unsigned level, Frame frame) {
  PageTables& tables = core_.tables;
  const Mapping mapping{{process_, first}, tables.locate_at({process_, first}, level)};
  const bool replaces_pointer = tables.valid(mapping.pte);
  under_huge_pages_[first] = tables.read(mapping.pte);
  tables.write(mapping.pte, tables.format_.leaf_at(level, tables.address_of(frame), true));
  note_run(first);
  resident_ += static_cast<std::uint32_t>(tables.pages_under(level));
  if (replaces_pointer) invalidate(mapping.page, level);
  return mapping;
}

void AddressSpace::unmap_huge(Mapping mapping, unsigned level) {
  core_.tables.write(mapping.pte, under_huge_pages_.extract(mapping.page.page).mapped());
  resident_ -= static_cast<std::uint32_t>(core_.tables.pages_under(level));
  invalidate(mapping.page, level);
}

void AddressSpace::close(const std::function<void()>& drop_pages) {
  if (std::exchange(closed_, true)) return;
  drop_pages();
  core_.hardware.invalidate_all(process_);
}

void AddressSpace::invalidate(PageId page, std::optional<unsigned> upper_level) {
  if (closed_) return;
  ++core_.statistics.invalidations;
  core_.charge(core_.config.costs.invalidate);
  if (upper_level) {
    core_.hardware.invalidate_upper_entry(page, *upper_level);
  } else {
    core_.hardware.invalidate(page);
  }
}

void AddressSpace::note_run(Page page) {
  if (!std::exchange(run_is_noted_[page.value / kRun], true)) runs_.insert(page.value / kRun);
}

template <class Visit>
bool AddressSpace::for_each_used_entry(Page first, Page last, Visit visit) const {
  const auto if_used = [&](Mapping mapping) { return core_.tables.empty(mapping.pte) || visit(mapping); };
  for (auto run = runs_.lower_bound(first.value / kRun); run != runs_.end() && *run <= last.value / kRun; ++run) {
    const std::uint64_t from = std::max(first.value, *run * kRun);
    const std::uint64_t to = std::min(last.value, *run * kRun + (kRun - 1));
    if (!core_.tables.for_each_entry({process_, Page{from}}, to - from + 1, if_used)) return false;
  }
  return true;
}

std::vector<Mapping> AddressSpace::used_entries(Page first, Page last) const {
  std::vector<Mapping> entries;
  for_each_used_entry(first, last, [&](Mapping mapping) {
    // A huge page's leaf is met once for each run of it that was used before.
    if (entries.empty() || entries.back().pte.bytes != mapping.pte.bytes) entries.push_back(mapping);
    return true;
  });
  return entries;
}

bool AddressSpace::has_used_entry(Page first, Page last) const {
  return !for_each_used_entry(first, last, [](Mapping /*mapping*/) { return false; });
}

}  // namespace mmusim::os
