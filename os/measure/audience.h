#pragma once

#include <vector>

#include "hw/cpu/cost_meter.h"
#include "os/core.h"

namespace mmusim::os {

// Tells the run's observer as much as it wants to know at the moment, and no more, since events take time.
class Audience {
 public:
  Audience(Core& core, Observer* observer) : core_(core), observer_(observer) {}

  void start(const MachineView& machine);
  void finish() const;

  // How many references may run before the observer must hear of them, when this many have finished.
  std::uint64_t references_until_due(std::uint64_t finished) const {
    return interest_.every_event ? 1 : interest_.until - finished;
  }
  bool wants_every_event() const { return interest_.every_event; }
  bool wants_costs() const { return interest_.costs; }
  bool wants_each_reference() const { return interest_.every_event || interest_.references; }

  // The CPU is about to make new references for this process.
  void before_references(const Process& process) {
    if (interest_.costs) marks_[process.id] = Mark(process.usage);
  }
  // They have finished, in these frames. Call it while Process::trapped still says whether the first one trapped.
  void after_references(const Process& process, Span<hw::Reference> references, Span<Frame> frames) {
    if (interest_.references) report(process, references, frames);
  }
  void between_references(std::uint64_t finished) {
    if (finished >= interest_.until) pause(finished);
  }

 private:
  // A process's counts at the start of a reference.
  struct Mark {
    hw::CostMeter mmu;
    Cycles kernel_and_disk;
    std::uint64_t faults = 0;

    Mark() = default;
    explicit Mark(const Usage& usage);
  };

  MMUSIM_RARE void pause(std::uint64_t finished);
  MMUSIM_APART void report(const Process& process, Span<hw::Reference> references, Span<Frame> frames);
  MMUSIM_APART Span<hw::ReferenceCost> costs_of_latest(const Process& process, std::size_t count);

  Core& core_;
  Observer* observer_;
  Interest interest_{false};
  std::vector<hw::ReferenceCost> costs_;
  std::vector<Mark> marks_;  // By process.
};

}  // namespace mmusim::os
