#include "sim/machine/fidelity.h"

#include "hw/error.h"
#include "sim/machine/child.h"

namespace mmusim::sim {
namespace {

Config with_policy(Config config, std::string_view name) {
  config.kernel.policy = os::Choice(*os::find_policy(name));
  config.hardware.disk.size.reset();  // Another policy may write more pages than the user's own.
  return config;
}

std::uint64_t faults_of(const Config& config, const Workloads& workloads) {
  return simulate_in_child(config, workloads).statistics.total.faults;
}

}  // namespace

FidelityMeter::FidelityMeter(const Config& config, Fidelity yardsticks)
    : recency_(config.kernel.allocation.info->local, Recency::Ranks::Kept), yardsticks_(yardsticks) {}

void FidelityMeter::on_start(const os::MachineView& machine) { counts_.resize(machine.processes()); }

os::Interest FidelityMeter::on_pause(hw::Cycles, std::uint64_t) {
  os::Interest interest;
  interest.every_event = false;
  interest.kernel_events = interest.costs = true;
  interest.searches = interest.disk = false;
  return interest;
}

void FidelityMeter::on_references(const os::FinishedReferences& batch) {
  Counts& counts = counts_[batch.process];
  counts.hidden_references += recency_.note_uses(batch.frames, batch.costs.first);
  if (batch.warmup) counts = {};
}

void FidelityMeter::on_kernel(hw::Cycles, const os::Event& event) {
  if (const auto* evict = std::get_if<os::event::Evict>(&event)) {
    if (const std::optional<std::uint64_t> rank = recency_.rank_of(*evict)) {
      Counts& counts = counts_[evict->page.process];
      ++counts.victims;
      counts.exact_victims += *rank == 0 ? 1 : 0;
      counts.sum_of_ranks += *rank;
    }
  }
  if (std::holds_alternative<os::event::WarmupEnd>(event)) counts_.assign(counts_.size(), {});
  std::visit([&](const auto& each) { recency_.note(each); }, event);
}

void FidelityMeter::on_space(hw::Cycles, const os::SpaceEvent& event) {
  std::visit([&](const auto& each) { recency_.note(each); }, event);
}

void FidelityMeter::fill(Result& result) const {
  Fidelity& fidelity = result.fidelity.emplace(yardsticks_);
  std::uint64_t sum_of_ranks = 0;
  for (const Counts& counts : counts_) {
    fidelity.victims += counts.victims;
    fidelity.exact_victims += counts.exact_victims;
    fidelity.hidden_references += counts.hidden_references;
    sum_of_ranks += counts.sum_of_ranks;
  }
  if (fidelity.victims > 0)
    fidelity.mean_victim_rank = static_cast<double>(sum_of_ranks) / static_cast<double>(fidelity.victims);
}

std::shared_ptr<FidelityMeter> prepare_fidelity(const Config& config, const Workloads& workloads) {
  check_runnable(config);
  for (const auto& workload : workloads) workload->allow_rereading();
  Fidelity yardsticks;
  yardsticks.lru_faults = faults_of(with_policy(config, "lru"), workloads);
  try {
    yardsticks.opt_faults = faults_of(with_policy(config, "opt"), workloads);
  } catch (const hw::InputError&) {
    yardsticks.opt_faults.reset();  // The same input has just run under LRU, so only OPT's future can be at fault.
  }
  return std::make_shared<FidelityMeter>(config, yardsticks);
}

}  // namespace mmusim::sim
