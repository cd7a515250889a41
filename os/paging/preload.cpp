#include "os/paging/preload.h"

#include <algorithm>
#include <numeric>
#include <string>

#include "hw/error.h"

namespace mmusim::os {
namespace {

// The places in Program::preload, sorted by one of the start state's times.
std::vector<std::size_t> sorted_by(std::optional<std::uint64_t> StartState::*time, const Program& program) {
  std::vector<std::size_t> places(program.preload.size());
  std::iota(places.begin(), places.end(), 0);
  if (program.start_states.empty()) return places;
  const auto time_of = [&](std::size_t place) { return (program.start_states.at(place).*time).value_or(place); };
  std::stable_sort(places.begin(), places.end(), [&](std::size_t a, std::size_t b) { return time_of(a) < time_of(b); });
  return places;
}

// Returns nothing for a shared page that has a frame already.
std::optional<Arrival> fill_frame(Core& core, Pager& pager, Process& process, Page page) {
  const Location location = process.space->locate(page);
  if (core.frames.find(location.home) || core.frames.in_transit(location.home)) return std::nullopt;
  if (!process.pool->has_room() || core.frames.free_count() == 0) {
    const std::string where = process.pool->has_room() ? "memory" : "their process's quota";
    throw hw::InputError("preload", "the pages do not fit in " + where + "; preload fewer, or raise memory.frames");
  }
  if (location.shared) core.frames.expect(location.home);
  const Frame frame = pager.take_frame_for(process);
  if (!location.zeros)
    core.hardware.preload({location.mapping.page, frame, std::nullopt, location.home.file_on_disk()});
  return Arrival{location, core.name_for(location), frame};
}

void share_frame(Core& core, Holders& holders, const Location& location, PageBits bits) {
  const Frame frame = core.frames.find(location.home).value();
  const bool writable = core.may_write(location.mapping.page, core.frames[frame]);
  holders.add_mapping(frame, location.mapping, writable, bits, event::Share::Cause::Preload);
}

}  // namespace

void preload(Core& core, Pager& pager, Holders& holders, Process& process) {
  const Program& program = process.program;
  AddressSpace& space = *process.space;
  const bool has_state = !program.start_states.empty();
  const auto bits_at = [&](std::size_t place) { return has_state ? program.start_states[place].bits : PageBits{}; };
  std::vector<std::optional<Arrival>> arrivals;
  arrivals.reserve(program.preload.size());
  for (const Page page : program.preload) arrivals.push_back(fill_frame(core, pager, process, page));

  // An observer takes the order of the Map events for the order of use.
  const std::vector<std::size_t> by_use = sorted_by(&StartState::used, program);
  for (const std::size_t place : by_use) {
    if (!arrivals[place]) continue;
    pager.map(process, *arrivals[place], LoadCause::Preload);
    space.set_bits(arrivals[place]->location.mapping, arrivals[place]->frame, bits_at(place));
  }
  for (const std::size_t place : sorted_by(&StartState::loaded, program)) {
    if (arrivals[place]) pager.admit(arrivals[place]->frame, LoadCause::Preload);
  }
  for (const std::size_t place : by_use) {
    if (!arrivals[place]) {
      share_frame(core, holders, space.locate(program.preload[place]), bits_at(place));
    } else if (has_state && core.frames[arrivals[place]->frame].with_policy()) {
      process.pool->report_start_state(arrivals[place]->frame, program.start_states[place]);
    }
  }
}

std::vector<Page> preloaded_by_last_use(const Program& program) {
  std::vector<Page> pages;
  pages.reserve(program.preload.size());
  for (const std::size_t place : sorted_by(&StartState::used, program)) pages.push_back(program.preload[place]);
  return pages;
}

}  // namespace mmusim::os
