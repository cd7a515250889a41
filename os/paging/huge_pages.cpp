#include "os/paging/huge_pages.h"

#include <string>

#include "hw/error.h"

namespace mmusim::os {

std::uint32_t frames_in_huge_page(const KernelConfig& config, const hw::PteFormat& format) {
  if (!config.huge_page_bits) return 1;
  const unsigned bits = *config.huge_page_bits;
  const hw::TableLayout& layout = format.layout();
  if (bits <= layout.page_bits || bits - layout.page_bits > 31 || !format.level_of_pages(bits)) {
    throw hw::InputError("os.huge_pages", std::string(layout.name) + " has no huge pages of 2^" + std::to_string(bits) +
                                              " bytes above this page size");
  }
  return 1U << (bits - layout.page_bits);
}

HugePages::HugePages(Core& core) : core_(core) {
  if (core.config.huge_page_bits) level_ = core.hardware.format().level_of_pages(*core.config.huge_page_bits).value();
}

std::optional<Frame> HugePages::take_frames_for(Process& process, Page page) {
  const std::uint32_t count = core_.huge_page_frames;
  const Page first = first_page_around(page);
  if (!is_untouched_and_private(process, first, Page{first.value + (count - 1)})) return std::nullopt;
  const std::optional<Frame> run = process.pool->has_room(count) ? core_.frames.take_run(count) : std::nullopt;
  if (!run) {
    ++process.usage.huge_fallbacks;
    return std::nullopt;
  }
  for (std::uint32_t offset = 0; offset < count; ++offset) process.pool->join(Frame{run->value + offset});
  return run;
}

// All the pages must be alike, since they will have one PTE: private, writable, filled with zeros, and not used yet.
bool HugePages::is_untouched_and_private(const Process& process, Page first, Page last) const {
  const AddressSpace& space = *process.space;
  const Program& program = process.program;
  if (space.has_used_entry(first, last)) return false;
  for (const PageSet* special : {&program.locked, &program.read_only, &program.unmapped}) {
    if (special->overlaps(first, last)) return false;
  }
  std::uint64_t anonymous = 0;
  for (const Region& region : space.regions().within(first, last)) {
    if (region.file || region.read_only) return false;
    anonymous += region.last.value - region.first.value + 1;
  }
  const bool zeros = anonymous == core_.huge_page_frames || core_.config.first_touch == KernelConfig::FirstTouch::Zero;
  return zeros && core_.frames.reclaimable_by(process.id, first, last).empty();
}

void HugePages::fill_and_map(const Arrival& arrival) {
  const PageId page = arrival.location.mapping.page;
  const std::uint32_t count = core_.huge_page_frames;
  core_.charge_for_pages(core_.config.costs.zero_fill, count);
  for (std::uint32_t offset = 0; offset < count; ++offset) {
    const Frame frame{arrival.frame.value + offset};
    core_.hardware.zero(frame);
    core_.hardware.drop_cached(frame);
    FrameEntry& entry = core_.frames[frame];
    entry.hold({{page.process, Page{page.page.value + offset}}, {}}, std::nullopt);
    entry.state = FrameState::InHugePage;
  }
  core_.emit(event::ZeroFill{page, arrival.frame, count});

  FrameEntry& entry = core_.frames[arrival.frame];
  entry.hold(core_.space_of(page).map_huge(page.page, level_, arrival.frame), std::nullopt);
  entry.huge = true;
  if (arrival.name != page) core_.share(entry, arrival.name);
  core_.emit(event::Map{page, arrival.frame, LoadCause::Fault, false, true, false, count});
}

void HugePages::split(Frame first, PageBits for_others) {
  FrameEntry& head = core_.frames[first];
  AddressSpace& space = core_.space_of(head.id());
  const PageBits bits = core_.tables.bits(head.pte);
  const PageBits bits_of_others{for_others.referenced, bits.dirty || for_others.dirty};
  ++core_.owner_of(first).usage.huge_splits;
  space.unmap_huge({head.id(), head.pte}, level_);
  head.huge = false;

  for (std::uint32_t offset = 0; offset < core_.huge_page_frames; ++offset) {
    const Frame frame{first.value + offset};
    FrameEntry& entry = core_.frames[frame];
    const Mapping mapping = space.entry_of(entry.page);
    entry.pte = mapping.pte;
    space.map(mapping, frame, true, offset == 0 ? bits : bits_of_others);
    if (offset > 0) entry.state = FrameState::Filled;
  }
  core_.emit(event::Split{head.id(), first, core_.huge_page_frames, bits_of_others.dirty, bits_of_others.referenced});
  for (std::uint32_t offset = 1; offset < core_.huge_page_frames; ++offset) {
    const Frame frame{first.value + offset};
    FrameEntry& entry = core_.frames[frame];
    if (const PageId name = core_.names.choose(entry.id()); name != entry.id()) core_.share(entry, name);
    core_.pool_of(frame).hand_to_policy(entry, LoadCause::ReadAhead);
  }
}

void HugePages::split_around(PageId page) {
  const std::optional<Frame> frame = core_.frame_of(page);
  if (!frame) return;
  const Frame first = core_.first_frame_of(*frame);
  if (core_.frames[first].huge) split(first, core_.tables.bits(core_.frames[first].pte));
}

void HugePages::discard(Frame first, event::Evict::Cause cause) {
  FrameEntry& head = core_.frames[first];
  Pool& pool = core_.pool_of(first);
  pool.take_from_policy(first);
  head.state = FrameState::Claimed;
  core_.emit(event::Evict{head.id(), first, core_.tables.bits(head.pte).dirty, cause});
  core_.space_of(head.id()).unmap_huge({head.id(), head.pte}, level_);
  if (head.sharing) core_.names.give_back(head.name());
  head.pte = {};
  head.huge = false;
  for (Frame frame = first; frame.value < first.value + core_.huge_page_frames; ++frame.value) {
    pool.leave(frame);
    core_.frames.free(frame);
  }
}

}  // namespace mmusim::os
