#include <fmt/core.h>

#include <algorithm>
#include <ostream>
#include <set>
#include <vector>

#include "os/policy/parts/per_frame.h"
#include "sim/report/event_names.h"
#include "sim/report/json_line.h"
#include "sim/report/recordings.h"
#include "sim/report/window_recorder.h"
#include "sim/version.h"

namespace mmusim::sim {
namespace {

// The format groups "threads" under "processes". Here the groups are the disk and each simulated process.
struct Track {
  unsigned group;
  unsigned row;

  bool operator<(const Track& other) const { return std::pair(group, row) < std::pair(other.group, other.row); }
};

constexpr unsigned kDiskGroup = 1, kFirstProcessGroup = 100;
Track state_track(hw::Asid process) { return {kFirstProcessGroup + process, 1}; }
Track fault_track(hw::Asid process) { return {kFirstProcessGroup + process, 2}; }
Track disk_track(unsigned channel) { return {kDiskGroup, channel + 1}; }

class Perfetto final : public WindowRecorder {
 public:
  explicit Perfetto(const Recording& recording)
      : WindowRecorder(recording.window, Before::KernelAndDisk), recording_(recording) {}

  void on_start(const os::MachineView& machine) override {
    recording_.out << R"({"displayTimeUnit":"ns","otherData":)"
                   << JsonLine().number("schema", 1).text("version", version()).str() << R"(,"traceEvents":[)";
    name_group(kDiskGroup, "disk");
    const std::vector<std::string> names = process_names(recording_.config, recording_.workloads);
    resident_.resize(machine.processes());
    open_.resize(kFirstProcessGroup + machine.processes());
    for (std::size_t process = 0; process < machine.processes(); ++process) {
      name_group(state_track(process).group, names.at(process));
      begin({}, state_track(process), "ready");
    }
  }

  void on_hardware(hw::Cycles cycle, const hw::Event& event) override {
    if (std::holds_alternative<hw::event::Issue>(event)) follow_window(cycle);
    if (const auto* start = std::get_if<hw::event::DiskStart>(&event)) {
      begin(cycle, disk_track(start->channel), start->write ? "write" : "read", start->page);
    }
    if (const auto* done = std::get_if<hw::event::DiskDone>(&event)) end(cycle, disk_track(done->channel));
  }

  void on_kernel_event(hw::Cycles cycle, const os::Event& event) override {
    std::visit(hw::Overloaded{
                   [&](const os::event::ProcessChange& change) { change_state(cycle, change); },
                   [&](const os::event::PageFault& fault) {
                     const char* kind = fault.reclaim ? "reclaim" : fault.shared ? "shared fault" : "fault";
                     begin(cycle, fault_track(fault.page.process), kind, fault.page);
                   },
                   [&](const os::event::Map& map) {
                     if (map.cause == os::LoadCause::Fault) end(cycle, fault_track(map.page.process));
                     owners_[map.frame] = {map.page.process, static_cast<int>(map.pages)};
                     count_resident(cycle, map.page.process, owners_[map.frame].frames);
                   },
                   [&](const os::event::Evict& evict) {
                     count_resident(cycle, evict.page.process, -owners_[evict.frame].frames);
                   },
                   [](const auto& /*other*/) {},
               },
               event);
  }

  void on_space(hw::Cycles cycle, const os::SpaceEvent& event) override {
    std::visit(hw::Overloaded{
                   [&](const os::event::CowFault& fault) {
                     begin(cycle, fault_track(fault.page.process), "copy-on-write", fault.page);
                   },
                   [&](const os::event::Protect& protect) {
                     if (protect.writable) end(cycle, fault_track(protect.page.process));
                   },
                   [&](const os::event::Share& share) {
                     if (share.cause == os::event::Share::Cause::Fault) end(cycle, fault_track(share.page.process));
                   },
                   [&](const os::event::NewOwner& change) {
                     count_resident(cycle, std::exchange(owners_[change.frame].process, change.page.process), -1);
                     count_resident(cycle, change.page.process, +1);
                   },
                   [&](const os::event::Split& split) {
                     for (std::uint32_t at = 0; at < split.pages; ++at)
                       owners_[hw::Frame{split.frame.value + at}] = {split.page.process, 1};
                   },
                   [](const auto& /*other*/) {},
               },
               event);
  }

  void on_finish(hw::Cycles cycle) override {
    close_window(cycle);
    recording_.out << "\n]}\n";
  }

 private:
  struct Slice {
    hw::Cycles began;
    std::string_view name;
    std::optional<hw::PageId> page;
  };

  // The process that a page's frames count against.
  struct Owner {
    hw::Asid process = 0;
    int frames = 1;
  };

  bool recording() const { return opened_ != hw::kNever && !closed_; }

  void follow_window(hw::Cycles cycle) {
    if (past()) return close_window(cycle);
    if (!inside() || opened_ != hw::kNever) return;
    opened_ = cycle;
    for (std::size_t process = 0; process < resident_.size(); ++process) count_resident(cycle, process, 0);
  }

  void close_window(hw::Cycles cycle) {
    for (unsigned group = 0; recording() && group < open_.size(); ++group) {
      for (unsigned row = 0; row < open_[group].size(); ++row) end(cycle, {group, row});
    }
    closed_ = true;
  }

  void change_state(hw::Cycles cycle, const os::event::ProcessChange& change) {
    using State = os::event::ProcessChange::State;
    end(cycle, state_track(change.process));
    if (change.state == State::Finished || change.state == State::Killed) return;
    begin(cycle, state_track(change.process), name_of(change.state));
  }

  void begin(hw::Cycles cycle, Track track, std::string_view name, std::optional<hw::PageId> page = {}) {
    open_on(track) = Slice{cycle, name, page};
  }

  void end(hw::Cycles cycle, Track track) {
    std::optional<Slice>& slice = open_on(track);
    if (slice && recording()) write_slice(cycle, track, *slice);
    slice.reset();
  }

  std::optional<Slice>& open_on(Track track) {
    std::vector<std::optional<Slice>>& rows = open_[track.group];
    if (track.row >= rows.size()) rows.resize(track.row + std::size_t{1});
    return rows[track.row];
  }

  void write_slice(hw::Cycles cycle, Track track, const Slice& slice) {
    const hw::Cycles began = std::max(slice.began, opened_);
    if (cycle < began || (cycle == began && !slice.page)) return;
    if (named_.insert(track).second) name_track(track);
    JsonLine line = event_on(track, "X", slice.name)
                        .raw("ts", microseconds(nanoseconds(began)))
                        .raw("dur", microseconds(nanoseconds(cycle) - nanoseconds(began)));
    if (slice.page) {
      line.raw("args", JsonLine()
                           .number("process", slice.page->process)
                           .text("page", page_name(recording_.workloads, *slice.page))
                           .str());
    }
    write(line);
  }

  void count_resident(hw::Cycles cycle, hw::Asid process, int change) {
    resident_[process] += change;
    if (recording()) write_resident(cycle, process);
  }

  void write_resident(hw::Cycles cycle, hw::Asid process) {
    JsonLine line = event_on(state_track(process), "C", "resident").raw("ts", microseconds(nanoseconds(cycle)));
    write(line.raw("args", JsonLine().number("frames", resident_[process]).str()));
  }

  void name_group(unsigned group, std::string_view name) {
    write(event_on({group, 0}, "M", "process_name").raw("args", JsonLine().text("name", name).str()));
  }

  void name_track(Track track) {
    const std::string name = track.group == kDiskGroup ? fmt::format("channel {}", track.row - 1)
                             : track.row == 1          ? "state"
                                                       : "faults";
    write(event_on(track, "M", "thread_name").raw("args", JsonLine().text("name", name).str()));
  }

  // Thread ids are global in this format.
  static JsonLine event_on(Track track, std::string_view phase, std::string_view name) {
    const std::uint64_t thread = std::uint64_t{track.group} * 1'000'000 + track.row;
    return JsonLine().text("ph", phase).text("name", name).number("pid", track.group).number("tid", thread);
  }

  // Perfetto's own resolution. Both ends of a slice are rounded alike, so that neighbours never overlap.
  __uint128_t nanoseconds(hw::Cycles cycle) const {
    return __uint128_t{cycle.value} * 1'000'000'000 / recording_.config.hardware.clock_hz;
  }
  static std::string microseconds(__uint128_t nanoseconds) {
    return fmt::format("{}.{:03}", nanoseconds / 1000, static_cast<unsigned>(nanoseconds % 1000));
  }

  void write(const JsonLine& line) { recording_.out << (std::exchange(wrote_any_, true) ? ",\n" : "\n") << line.str(); }

  Recording recording_;
  std::vector<std::vector<std::optional<Slice>>> open_;  // By group and row.
  std::set<Track> named_;
  std::vector<std::uint64_t> resident_;
  os::PerFrame<Owner> owners_;
  hw::Cycles opened_ = hw::kNever;
  bool closed_ = false;
  bool wrote_any_ = false;
};

}  // namespace

std::shared_ptr<os::Observer> record_perfetto(const Recording& recording) {
  return std::make_shared<Perfetto>(recording);
}

}  // namespace mmusim::sim
