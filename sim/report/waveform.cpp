#include <algorithm>

#include "sim/report/recordings.h"
#include "sim/report/vcd_writer.h"
#include "sim/report/window_recorder.h"

namespace mmusim::sim {
namespace {

// In the order of signals(). Their names differ even across scopes, which a viewer hides.
enum Wire : std::uint8_t {
  kReference,
  kProcess,
  kAddress,
  kWrite,
  kFetch,
  kTlbHit,
  kPhysical,
  kAccessing,
  kWalkerState,
  kLevel,
  kPteAddress,
  kPte,
  kValid,
  kReferenced,
  kDirty,
  kFault,
  kHand,
  kInspected,
  kVictim,
  kDiskBusy,
  kDiskWrite,
  kStage,
  kGuestPhysical,
};

enum WalkerState : std::uint8_t { kIdle, kReading, kWriting };

std::vector<VcdWriter::Signal> signals(bool nested) {
  std::vector<VcdWriter::Signal> all{{"cpu", "reference", 64},
                                     {"cpu", "process", 8},
                                     {"cpu", "address", 64},
                                     {"cpu", "write", 1},
                                     {"cpu", "fetch", 1},
                                     {"mmu", "tlb_hit", 1},
                                     {"mmu", "physical_address", 64},
                                     {"mmu", "data_access", 1},
                                     {"walker", "walker_state", 2},
                                     {"walker", "level", 6},
                                     {"walker", "pte_address", 64},
                                     {"walker", "pte", 64},
                                     {"walker", "pte_valid", 1},
                                     {"walker", "pte_referenced", 1},
                                     {"walker", "pte_dirty", 1},
                                     {"kernel", "fault", 1},
                                     {"kernel", "hand", 32},
                                     {"kernel", "inspected", 32},
                                     {"kernel", "victim", 32},
                                     {"disk", "disk_busy", 1},
                                     {"disk", "disk_write", 1}};
  if (nested) all.insert(all.end(), {{"nested", "stage", 2}, {"nested", "guest_physical", 64}});
  return all;
}

// An event is stamped when its step ends, and the step began when the CPU's previous one ended.
class Waveform final : public WindowRecorder {
 public:
  explicit Waveform(const Recording& recording)
      : WindowRecorder(recording.window, Before::SearchesToo),
        nested_(recording.config.hardware.mmu.nested.has_value()),
        vcd_(recording.out, signals(nested_), recording.config.hardware.clock_hz),
        page_size_(recording.config.page_size) {}

  void on_start(const os::MachineView& machine) override {
    machine_ = &machine;
    for (const Wire wire : {kTlbHit, kAccessing, kWalkerState, kFault, kDiskBusy, kDiskWrite}) vcd_.set({}, wire, 0);
  }

  void on_hardware(hw::Cycles cycle, const hw::Event& event) override {
    if (!finished_) std::visit([&](const auto& each) { show(cycle, each); }, event);
  }

  void on_kernel_event(hw::Cycles cycle, const os::Event& event) override {
    if (!finished_) std::visit([&](const auto& each) { show(cycle, each); }, event);
  }

  void on_finish(hw::Cycles cycle) override { finish(cycle); }

 private:
  template <class Other>
  void show(hw::Cycles /*cycle*/, const Other& /*event*/) {}

  void show(hw::Cycles cycle, const hw::event::Issue& issue) {
    if (past()) return finish(cycle);
    if (inside() && !std::exchange(started_, true)) {
      vcd_.start_at(cycle);
      show_hand(cycle, issue.page.process);
    }
    step_began_ = cycle;
    vcd_.set(cycle, kReference, reference());
    vcd_.set(cycle, kProcess, issue.page.process);
    vcd_.set(cycle, kAddress, page_size_.to_user(issue.address.value));
    vcd_.set(cycle, kWrite, issue.access == hw::Access::Write);
    vcd_.set(cycle, kFetch, issue.access == hw::Access::Fetch);
    vcd_.set(cycle, kTlbHit, 0);
  }

  void show(hw::Cycles cycle, const hw::event::TlbLookup& lookup) {
    step_began_ = cycle;
    vcd_.set(cycle, kTlbHit, lookup.hit);
  }

  void show(hw::Cycles cycle, const hw::event::EntryRead& read) {
    if (read.stage == 2) vcd_.set(step_began_, kGuestPhysical, read.guest_physical.value);
    show_walker(cycle, kReading, read);
    vcd_.set(cycle, kValid, read.valid);
    vcd_.set(cycle, kReferenced, read.referenced);
    vcd_.set(cycle, kDirty, read.dirty);
  }

  void show(hw::Cycles cycle, const hw::event::EntryWrite& write) {
    show_walker(cycle, kWriting, write);
    if (write.set_referenced) vcd_.set(cycle, kReferenced, 1);
    if (write.set_dirty) vcd_.set(cycle, kDirty, 1);
  }

  void show(hw::Cycles cycle, const hw::event::DataAccess& access) {
    vcd_.set(step_began_, kPhysical, page_size_.to_user(access.physical.value));
    vcd_.set(step_began_, kAccessing, 1);
    vcd_.set(cycle, kAccessing, 0);
  }

  void show(hw::Cycles cycle, const hw::event::Trap& /*trap*/) { step_began_ = cycle; }
  void show(hw::Cycles cycle, const hw::event::DiskStart& start) { show_disk(cycle, start.write, +1); }
  void show(hw::Cycles cycle, const hw::event::DiskDone& done) { show_disk(cycle, done.write, -1); }

  void show(hw::Cycles cycle, const os::event::PageFault& fault) {
    if (fault.shared) return;  // The signal is for the faults that fill a frame.
    ++faults_;
    vcd_.set(std::clamp(step_began_, last_retired_, cycle), kFault, 1);
  }

  void show(hw::Cycles cycle, const os::event::Map& map) {
    if (map.cause == os::LoadCause::Fault && !map.copy) vcd_.set(cycle, kFault, --faults_ > 0);
    if (!started_ && !inside()) last_retired_ = cycle;  // No Retire comes before the window.
  }

  void show(hw::Cycles cycle, const os::event::Inspect& inspect) { vcd_.set(cycle, kInspected, inspect.frame.value); }

  void show(hw::Cycles cycle, const os::event::Evict& evict) {
    vcd_.set(cycle, kVictim, evict.frame.value);
    if (started_) show_hand(cycle, evict.page.process);
  }

  // The disk reports a completion by the end of the next reference at the latest.
  void show(hw::Cycles cycle, const os::event::Retire& /*retire*/) {
    vcd_.settle_before(std::exchange(last_retired_, cycle));
  }

  template <class Entry>
  void show_walker(hw::Cycles cycle, WalkerState state, const Entry& entry) {
    vcd_.set(step_began_, kWalkerState, state);
    vcd_.set(step_began_, kLevel, entry.level);
    if (nested_) vcd_.set(step_began_, kStage, entry.stage);
    vcd_.set(step_began_, kPteAddress, entry.address.value);
    vcd_.set(cycle, kPte, entry.value);
    vcd_.set(cycle, kWalkerState, kIdle);
    step_began_ = cycle;
  }

  void show_disk(hw::Cycles cycle, bool write, int change) {
    requests_ += change;
    if (write) writes_ += change;
    vcd_.set(cycle, kDiskBusy, requests_ > 0);
    vcd_.set(cycle, kDiskWrite, writes_ > 0);
  }

  void show_hand(hw::Cycles cycle, hw::Asid process) {
    const os::PolicyState state = machine_->policy_state(process);
    if (!state.hands.empty()) vcd_.set(cycle, kHand, state.hands.front().frame.value);
  }

  void finish(hw::Cycles cycle) {
    if (!std::exchange(finished_, true)) vcd_.finish_at(cycle);
  }

  bool nested_;
  VcdWriter vcd_;
  PageSize page_size_;
  const os::MachineView* machine_ = nullptr;
  hw::Cycles step_began_;
  hw::Cycles last_retired_;
  int faults_ = 0;
  int requests_ = 0;
  int writes_ = 0;
  bool started_ = false;
  bool finished_ = false;
};

}  // namespace

std::shared_ptr<os::Observer> record_vcd(const Recording& recording) { return std::make_shared<Waveform>(recording); }

}  // namespace mmusim::sim
