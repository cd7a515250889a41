#include "os/process/system_calls.h"

#include <algorithm>
#include <utility>

#include "hw/error.h"

namespace mmusim::os {
namespace {

constexpr Page kFirstPage{0};
constexpr Page kLastPage{hw::kUnlimited};

}  // namespace

void SystemCalls::map(Process& process, Region region) {
  unmap(process, region.first, region.last);
  if (region.shared && !region.file) {
    region.file = File{next_shared_memory_++, false};
    region.offset = 0;
  }
  if (region.file && !region.shared && !region.read_only) process.may_copy = true;
  process.space->regions().add(region);
}

void SystemCalls::unmap(Process& process, Page first, Page last) {
  if (last < first) throw hw::InputError("a range of pages ends before it starts");
  drop_range(process, first, last, EvictionCause::Unmap);
}

void SystemCalls::move(Process& process, Page first, Page last, Page to) {
  const Page to_last{to.value + (last.value - first.value)};
  if (last < first || to_last < to || (to <= last && first <= to_last)) {
    throw hw::InputError("pages cannot move to a range that overlaps their own");
  }
  unmap(process, to, to_last);
  hand_on(process, first, last, {process.id, to}, event::Share::Cause::Move);
  unmap(process, first, last);
}

void SystemCalls::fork(Process& parent, Process& child) {
  unmap(child, kFirstPage, kLastPage);
  parent.may_copy = child.may_copy = true;
  hand_on(parent, kFirstPage, kLastPage, {child.id, kFirstPage}, event::Share::Cause::Fork);
}

void SystemCalls::exit(Process& process) {
  AddressSpace& space = *process.space;
  space.close([&] { drop_range(process, kFirstPage, kLastPage, EvictionCause::Exit); });
}

// Makes the pages from `to` up further holders of a range's pages, with the same regions.
void SystemCalls::hand_on(Process& from, Page first, Page last, PageId to, event::Share::Cause cause) {
  AddressSpace& source = core_.spaces[from.id];
  AddressSpace& target = core_.space_of(to);
  const auto moved = [&](Page page) { return Page{to.page.value + (page.value - first.value)}; };
  for (Region region : source.regions().within(first, last)) {
    region.first = moved(region.first);
    region.last = moved(region.last);
    target.regions().add(region);
  }
  if (core_.config.huge_page_bits) {
    for (const Mapping& mapping : source.used_entries(first, last)) pager_.huge_pages().split_around(mapping.page);
  }

  for (const Mapping& mapping : source.used_entries(first, last)) {
    const Page page = moved(mapping.page.page);
    if (!core_.tables.can_hold(page)) continue;
    const Mapping copy = target.entry_of(page);
    if (!core_.tables.valid(mapping.pte)) {
      const SwapSlot slot = core_.tables.slot(mapping.pte).value();
      core_.swap.add_holder(slot);
      target.set_slot(copy, slot);
      continue;
    }
    const Frame frame = core_.tables.frame(mapping);
    const FrameEntry& entry = core_.frames[frame];
    if (entry.is_private() && entry.slot()) core_.swap.add_holder(*entry.slot());
    if (entry.is_private() && cause == event::Share::Cause::Fork) source.set_writable(mapping, frame, false);
    const bool writable = core_.tables.writable(mapping.pte) && !target.read_only(page);
    holders_.add_mapping(frame, copy, writable, core_.tables.bits(mapping.pte), cause);
    allocator_.on_read_ahead(copy.page);  // As for a page that is read ahead, the process has it without using it.
  }
}

void SystemCalls::drop_range(Process& process, Page first, Page last, EvictionCause cause) {
  AddressSpace& space = *process.space;
  HugePages& huge = pager_.huge_pages();
  if (huge.first_page_around(first) != first) huge.split_around({process.id, first});
  if (huge.first_page_around(Page{last.value + 1}) != Page{last.value + 1}) huge.split_around({process.id, last});

  // The frames go in order, and then the pages that are in swap.
  std::vector<std::pair<Frame, Mapping>> entries;
  for (const Mapping& mapping : space.used_entries(first, last)) {
    entries.emplace_back(core_.tables.valid(mapping.pte) ? core_.tables.frame(mapping) : Frame{~0U}, mapping);
  }
  std::stable_sort(entries.begin(), entries.end(), [](const auto& a, const auto& b) { return a.first < b.first; });
  for (const auto& [frame, mapping] : entries) holders_.drop(mapping, cause);
  for (const Frame frame : core_.frames.reclaimable_by(process.id, first, last)) core_.frames.free(frame);

  const std::vector<Region> regions = space.regions().within(first, last);
  space.regions().remove(first, last);
  for (const Region& region : regions) {
    if (region.file && !region.file->named) drop_pages_of_nameless_file(process, region, cause);
  }
  pager_.trim_all_to_quota();
}

// A file with no name can never be mapped again, so its pages last only as long as some region maps them.
void SystemCalls::drop_pages_of_nameless_file(Process& process, const Region& region, EvictionCause cause) {
  PageSet still_mapped;
  for (const AddressSpace& space : core_.spaces) {
    for (const Region& other : space.regions().within(kFirstPage, kLastPage)) {
      if (!other.file || other.file->number != region.file->number) continue;
      still_mapped.add(Page{other.offset}, Page{file_page(other, other.last).index});
    }
  }
  for (const FilePage page :
       core_.file_pages.between(file_page(region, region.first), file_page(region, region.last))) {
    if (!still_mapped.contains(Page{page.index})) holders_.drop(page, process, cause);
  }
}

}  // namespace mmusim::os
