#pragma once

#include <optional>
#include <string>
#include <vector>

#include "os/statistics.h"

namespace mmusim::sim {

struct Verification {
  std::uint64_t reads_checked = 0;
  std::uint64_t mismatches = 0;
  std::string first_mismatch;  // A sentence, if there was one.
};

// How far the policy is from true LRU and from OPT.
struct Fidelity {
  std::uint64_t lru_faults = 0;
  std::optional<std::uint64_t> opt_faults;  // None where the future depends on the schedule.
  std::uint64_t victims = 0;
  std::uint64_t exact_victims = 0;
  double mean_victim_rank = 0;
  std::uint64_t hidden_references = 0;
};

struct Result {
  os::Statistics statistics;
  std::vector<std::string> process_names;  // One for each of statistics.processes.
  std::vector<std::string> workloads;      // Their descriptions, one for each of Config::workloads.
  std::uint64_t clock_hz = 1;
  std::optional<Verification> verification;
  std::optional<Fidelity> fidelity;

  double nanoseconds(double cycles) const { return cycles * 1e9 / static_cast<double>(clock_hz); }
  double nanoseconds(hw::Cycles cycles) const { return nanoseconds(static_cast<double>(cycles.value)); }

  double eat_ns(const os::Usage& usage) const { return per_reference(nanoseconds(usage.breakdown().total()), usage); }
  double eat_ns() const { return eat_ns(statistics.total); }
  static double fault_rate(const os::Usage& usage) { return per_reference(static_cast<double>(usage.faults), usage); }
  double fault_rate() const { return fault_rate(statistics.total); }
  double cpu_utilization() const { return share_of_run(statistics.cycles - statistics.idle); }
  double disk_utilization() const { return share_of_run(statistics.disk_busy); }

 private:
  static double per_reference(double amount, const os::Usage& usage) {
    return usage.mmu.references == 0 ? 0 : amount / static_cast<double>(usage.mmu.references);
  }
  double share_of_run(hw::Cycles time) const {
    if (statistics.cycles.value == 0) return 0;
    return static_cast<double>(time.value) / static_cast<double>(statistics.cycles.value);
  }
};

}  // namespace mmusim::sim
