#pragma once

#include <array>
#include <limits>
#include <string>

#include "sim/report/narration.h"
#include "sim/viewer/resident_pages.h"

namespace mmusim::sim::viewer {

// How one reference has gone so far.
struct Outcome {
  std::optional<hw::Cycles> began;
  bool faulted = false;
  bool reclaimed = false;
  bool shared = false;  // Its page was in memory already, and only had to be mapped.
  bool cached = false;  // No process had that page mapped.
  bool hidden = false;  // The TLB served it while R was clear.
  std::optional<os::event::Map> loaded;
  std::optional<Departure> victim;
  bool refused_once = false;  // It had a copy-on-write fault.
  std::optional<hw::Frame> copied_from;
  std::optional<Departure> victim_of_copy;

  // The whole of it in a sentence.
  std::string summary(const os::event::Retire& retire, const Narrator::Names& names) const;
};

// The outcome of each process's current reference. Tell it of the kernel's events before `residents` are told, and
// of the hardware's after.
class Outcomes {
 public:
  explicit Outcomes(const ResidentPages& residents) : residents_(residents) {}

  void note(hw::Cycles cycle, const hw::Event& event);
  // The kernel's events, taken out of their variants.
  void note(hw::Cycles cycle, const os::event::PageFault& fault);
  void note(hw::Cycles cycle, const os::event::Map& map);
  void note(hw::Cycles cycle, const os::event::Share& share);
  void note(hw::Cycles cycle, const os::event::CowFault& fault);
  void note(hw::Cycles cycle, const os::event::Copy& copy);
  template <class Other>
  void note(hw::Cycles /*cycle*/, const Other& /*event*/) {}

  void forget(hw::Asid process) {
    if (outcomes_[process].began) outcomes_[process] = {};
  }

  const Outcome& of(hw::Asid process) const { return outcomes_[process]; }

 private:
  const ResidentPages& residents_;
  std::array<Outcome, std::numeric_limits<hw::Asid>::max() + 1> outcomes_;
};

}  // namespace mmusim::sim::viewer
