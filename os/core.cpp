#include "os/core.h"

#include <algorithm>
#include <stdexcept>

#include "os/paging/huge_pages.h"

namespace mmusim::os {

Core::Core(hw::Controls& controls, KernelConfig settings, std::vector<Program> programs, Observer* watcher)
    : hardware(controls),
      time(controls.time()),
      config(std::move(settings)),
      observer(watcher),
      kernel_sets_bits(controls.config().mmu.ad_bits == hw::DoneBy::Software),
      has_caches(!controls.config().caches.empty()),
      locks_pages(
          std::any_of(programs.begin(), programs.end(), [](const Program& each) { return !each.locked.empty(); })),
      huge_page_frames(frames_in_huge_page(config, controls.format())),
      tables(controls, programs.size()),
      frames(controls.config().memory.frames),
      swap(controls),
      processes(programs.size()),
      alive(programs.size()) {
  if (programs.empty() || programs.size() > 256) throw std::invalid_argument("a kernel runs from 1 to 256 programs");
  const bool shared = std::all_of(programs.begin(), programs.end(),
                                  [&](const Program& program) { return program.references == programs[0].references; });
  feeds.reserve(programs.size());
  spaces.reserve(programs.size());
  for (std::size_t id = 0; id < programs.size(); ++id) {
    if (id == 0 || !shared) feeds.emplace_back(programs[id], static_cast<Asid>(id));
    Process& process = processes[id];
    process.id = static_cast<Asid>(id);
    process.program = std::move(programs[id]);
    process.feed = &feeds.back();
    process.fault.request.tag = process.id;
    // The pages of a lone process that makes no calls are never taken away by range.
    const bool listed = programs.size() > 1 || process.program.calls || config.huge_page_bits;
    process.space = &spaces.emplace_back(*this, process.id, process.program, listed);
  }
  // The processes' waits overlap, and their sum must fit a counter too.
  time.limit_to(Cycles{(1ULL << 62) / processes.size()});
}

void Core::charge_for_pages(Cycles cost_of_4_kib, std::uint32_t pages) {
  constexpr __uint128_t kBeyondAnyLimit = 1ULL << 63;
  const __uint128_t cost =
      (__uint128_t{cost_of_4_kib.value} * (std::uint64_t{pages} << tables.page_bits()) + 4095) / 4096;
  charge(Cycles{static_cast<std::uint64_t>(std::min(cost, kBeyondAnyLimit))});
}

PageBits Core::bits_of_shared(const FrameEntry& entry) const {
  PageBits all{false, entry.sharing->dirty};
  for_each_mapping(entry, [&](Mapping mapping) {
    const PageBits bits = tables.bits(mapping.pte);
    all = {all.referenced || bits.referenced, all.dirty || bits.dirty};
  });
  return all;
}

void Core::clear_referenced(Frame frame) {
  const FrameEntry& entry = frames[frame];
  if (entry.unused_read_ahead && bits_of(entry).referenced) settle_read_ahead(frame);
  for_each_mapping(entry, [this, frame](Mapping mapping) { space_of(mapping.page).clear_referenced(mapping, frame); });
}

void Core::clear_dirty(Frame frame) {
  const FrameEntry& entry = frames[frame];
  for_each_mapping(entry, [this, frame](Mapping mapping) { space_of(mapping.page).clear_dirty(mapping, frame); });
  if (entry.sharing && std::exchange(entry.sharing->dirty, false))
    emit(event::ClearBits{entry.id(), frame, {false, true}});
}

void Core::unmap_everywhere(FrameEntry& entry, std::optional<SwapSlot> slot) {
  for_each_mapping(entry, [this, slot](Mapping mapping) { space_of(mapping.page).unmap(mapping, slot); });
  entry.pte = {};
  if (!entry.sharing) return;
  entry.sharing->other_mappings.clear();
  if (entry.is_private()) names.give_back(entry.name());
}

void Core::give_slot(FrameEntry& entry) {
  entry.set_slot(swap.take(entry.is_private() ? entry.mappings() : 1));
  if (const std::optional<FilePage> page = entry.home().file()) file_pages[*page].slot = entry.slot();
}

Sharing& Core::share(FrameEntry& entry, PageId name) {
  if (!entry.sharing) {
    entry.sharing = std::make_unique<Sharing>(Sharing{name});
    names.take(name);
  }
  return *entry.sharing;
}

// A file's page keeps its first name, so that a policy recognises it whichever process brings it back.
PageId Core::name_in_file(const Location& location) {
  std::optional<PageId>& name = file_pages[{location.home.owner, location.home.number}].name;
  if (!name) name = names.choose(location.mapping.page);
  names.take(*name);
  return *name;
}

bool Core::is_locked(const FrameEntry& entry) const {
  if (!entry.sharing) return tables.locked(entry.pte);
  bool locked = false;
  for_each_mapping(entry, [&](Mapping mapping) { locked = locked || tables.locked(mapping.pte); });
  return locked;
}

bool Core::may_write(PageId page, const FrameEntry& entry) const {
  const AddressSpace& space = spaces[page.process];
  if (space.read_only(page.page)) return false;
  if (!entry.sharing) return true;
  return entry.is_private() ? has_one_holder(entry) : space.regions().find(page.page)->shared;
}

void Core::settle_read_ahead(Frame frame) {
  FrameEntry& entry = frames[frame];
  Usage& usage = owner_of(frame).usage;
  ++(bits_of(entry).referenced ? usage.read_ahead_used : usage.read_ahead_wasted);
  entry.unused_read_ahead = false;
}

std::optional<Frame> Core::frame_of(PageId page) const {
  const std::optional<PageTables::Leaf> leaf = tables.find(page);
  return leaf ? std::optional(leaf->frame) : std::nullopt;
}

}  // namespace mmusim::os
