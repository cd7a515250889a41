#pragma once

#include <array>
#include <limits>
#include <memory>
#include <optional>
#include <string>

#include "os/fast/hints.h"
#include "sim/machine/machine.h"
#include "sim/report/window.h"
#include "sim/viewer/coverage.h"
#include "sim/viewer/outcomes.h"
#include "sim/viewer/overview.h"
#include "sim/viewer/recent_uses.h"

namespace mmusim::sim::viewer {

class Script;

// Watches a run, and records what the replay page draws: an overview of all of it, and every event of one window.
// Outside the window it asks for no events of the MMU, and a frame's uses wait in RecentUses until something depends
// on them. Once the window is over and its evictions have been judged, it keeps up only the overview.
class Recorder final : public os::Observer {
 public:
  // Both give the same recording. Tests hold the quick way to the other, which takes no short cut.
  enum class Way : std::uint8_t { Quick, EveryEvent };

  // The config and the workloads must outlive the recorder.
  Recorder(const Config& config, const Workloads& workloads, Coverage coverage, Way way = Way::Quick);
  ~Recorder() override;

  void on_start(const os::MachineView& machine) override;
  void on_hardware(hw::Cycles cycle, const hw::Event& event) override;
  MMUSIM_HOT void on_kernel(hw::Cycles cycle, const os::Event& event) override;
  void on_space(hw::Cycles cycle, const os::SpaceEvent& event) override;
  void on_remark(hw::Cycles cycle, const os::Remark& remark) override;
  MMUSIM_HOT void on_references(const os::FinishedReferences& batch) override;
  os::Interest on_pause(hw::Cycles cycle, std::uint64_t finished) override;
  void on_finish(hw::Cycles cycle) override;

  // The references that were recorded. `to` is below `from` if the run ended before the window began.
  ReferenceWindow window() const { return window_; }
  bool was_cut() const { return cut_; }  // It ended early, at Coverage::bytes.

  // A Run of page/recording.js, as JSON text.
  std::string finish(const Result& result);

 private:
  bool wants_another_window() const;
  bool is_memory_full() const;
  bool should_open(const hw::event::Issue& issue) const;
  void open(hw::Cycles cycle, hw::Asid process, std::uint64_t from);
  bool follows_mmu() const { return in_window_ || way_ == Way::EveryEvent; }
  template <class Kind>
  void note(hw::Cycles cycle, const Kind& event);
  void note_eviction(const os::event::Evict& evict);
  void note_arrivals(hw::Frame first, std::uint32_t pages);
  void note_first_use(hw::PageId page, hw::Frame frame, std::uint64_t reference, bool faulted);
  MMUSIM_RARE void note_each(const os::FinishedReferences& batch, bool faulted);
  hw::Page page_of(const hw::Reference& reference) const;
  void settle_all();
  void stop_following_pages_if_done();
  MMUSIM_RARE void wait_for_start_state();
  MMUSIM_RARE void close_if_done();

  const Config& config_;
  const Workloads& workloads_;
  Coverage coverage_;
  Narrator::Names names_;
  const os::MachineView* machine_ = nullptr;
  bool has_several_processes_ = false;

  Way way_;
  RecentUses uses_;
  ResidentPages residents_;
  Outcomes outcomes_{residents_};
  Overview overview_;
  std::array<bool, std::numeric_limits<hw::Asid>::max() + 1> faulted_{};  // Each process's current reference.
  bool has_evicted_ = false;
  bool in_window_ = false;     // Or it may open at the next reference.
  bool follows_pages_ = true;  // Something may still read `residents_` and `outcomes_`.

  std::unique_ptr<Script> script_;
  ReferenceWindow window_;
  bool open_ = false;
  bool cut_ = false;
  bool may_move_;
};

}  // namespace mmusim::sim::viewer
