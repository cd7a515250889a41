#pragma once

#include <memory>
#include <vector>

#include "sim/machine/machine.h"
#include "sim/machine/recency.h"

namespace mmusim::sim {

// Watches one run, and measures how far its policy is from true LRU.
class FidelityMeter final : public os::Observer {
 public:
  // `yardsticks` has the faults of LRU and of OPT.
  FidelityMeter(const Config& config, Fidelity yardsticks);

  void on_start(const os::MachineView& machine) override;
  os::Interest on_pause(hw::Cycles cycle, std::uint64_t finished) override;
  void on_references(const os::FinishedReferences& batch) override;
  void on_kernel(hw::Cycles cycle, const os::Event& event) override;
  void on_space(hw::Cycles /*cycle*/, const os::SpaceEvent& event) override;

  // Sets Result::fidelity, once the run is over.
  void fill(Result& result) const;

 private:
  struct Counts {
    std::uint64_t victims = 0;
    std::uint64_t exact_victims = 0;
    std::uint64_t sum_of_ranks = 0;
    std::uint64_t hidden_references = 0;
  };

  Recency recency_;
  Fidelity yardsticks_;
  std::vector<Counts> counts_;  // By the process whose page it was: each has its own warm-up.
};

// Runs the same machine under LRU and under OPT, in children, and gives a meter for the run that follows.
// Call it before this process simulates, and before the workloads are first opened.
std::shared_ptr<FidelityMeter> prepare_fidelity(const Config& config, const Workloads& workloads);

}  // namespace mmusim::sim
