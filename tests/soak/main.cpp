// Runs long random machines, one at a time, until enough references have been verified. tests/soak/run starts it.
#include <fmt/format.h>
#include <sys/resource.h>

#include <algorithm>
#include <fstream>

#include "os/events.h"
#include "sim/config/settings.h"
#include "sim/machine/checks.h"
#include "sim/machine/child.h"
#include "sim/text/quantity.h"
#include "tests/os/digest.h"
#include "tests/os/random_machine.h"
#include "tests/soak/key_coverage.h"

namespace mmusim::test {
namespace {

constexpr std::uint64_t kMostFailures = 10;
constexpr rlim_t kMostSeconds = 300;  // Of CPU time for one run. A run that hangs is a failure too.

constexpr std::pair<const char*, std::uint64_t os::Usage::*> kCounts[] = {
    {"faults", &os::Usage::faults},
    {"evictions", &os::Usage::evictions},
    {"writebacks", &os::Usage::writebacks},
    {"copies on write", &os::Usage::cow_copies},
    {"shared faults", &os::Usage::shared_faults},
    {"file writes", &os::Usage::file_writes},
    {"huge faults", &os::Usage::huge_faults},
    {"huge splits", &os::Usage::huge_splits},
    {"reclaims", &os::Usage::reclaims},
    {"pages read ahead and used", &os::Usage::read_ahead_used},
    {"processes swapped out", &os::Usage::swap_outs},
    {"software refills", &os::Usage::refills},
    {"bit faults", &os::Usage::bit_faults},
    {"protection faults", &os::Usage::protection_faults},
};

// The system calls that the kernel made, in the order of SystemCall::Kind.
constexpr std::array<const char*, 5> kCallNames{"forks", "exits", "maps", "unmaps", "moves"};
using CallCounts = std::array<std::uint64_t, kCallNames.size()>;

class CallCounter final : public os::Observer {
 public:
  os::Interest on_pause(hw::Cycles /*cycle*/, std::uint64_t /*finished*/) override { return {false, true}; }
  void on_space(hw::Cycles /*cycle*/, const os::SpaceEvent& event) override {
    if (const auto* call = std::get_if<os::event::Call>(&event)) ++counts.at(static_cast<std::size_t>(call->call.kind));
  }

  CallCounts counts{};
};

struct Run {
  sim::Result result;
  CallCounts calls{};
};

// Simulates in a child. Without `verify` there is no observer, so the run takes every shortcut.
Run run_in_child(const sim::Config& config, bool verify) {
  const auto work = [&] {
    const rlimit limit{kMostSeconds, kMostSeconds};
    setrlimit(RLIMIT_CPU, &limit);
    CallCounter counter;
    sim::RunOptions options;
    options.verify = verify;
    if (verify) options.observers = {&counter};
    const sim::Result result = sim::simulate(config, sim::make_workloads(config, [](const std::string&) {}), options);
    return std::string(reinterpret_cast<const char*>(&counter.counts), sizeof(CallCounts)) + sim::pack(result);
  };
  const std::string bytes = sim::Child(work).finish();
  Run run{sim::unpack(bytes.substr(sizeof(CallCounts)))};
  std::memcpy(&run.calls, bytes.data(), sizeof(CallCounts));
  return run;
}

class Soak {
 public:
  explicit Soak(std::vector<std::string> recordings) : recordings_(std::move(recordings)) {}

  std::uint64_t references() const { return usage_.mmu.references; }
  std::uint64_t failures() const { return failures_; }

  void try_machine(std::uint64_t seed) {
    os::RandomMachine machine(seed);
    const std::string yaml = machine.long_yaml(recordings_);
    try {
      check(yaml);
      fmt::print("seed {}: {} references so far\n", seed, references());
    } catch (const std::exception& error) {
      ++failures_;
      fmt::print("seed {} FAILED: {}\n", seed, error.what());
      keep(seed, yaml, machine.folder());
    }
    std::fflush(stdout);
  }

  void print_totals() const {
    const auto print = [](const char* name, std::uint64_t count) { fmt::print("{:>14}  {}\n", count, name); };
    fmt::print("\nKeys that kept one value, and choices that were not made:\n  {}\n\n",
               fmt::join(keys_.gaps(), "\n  "));
    print("machines passed", machines_);
    print("machines failed", failures_);
    print("references", references());
    print("reads checked", reads_checked_);
    for (const auto& [name, count] : kCounts) print(name, usage_.*count);
    for (std::size_t kind = 0; kind < calls_.size(); ++kind) print(kCallNames[kind], calls_[kind]);
  }

 private:
  // Throws unless every read is right, the kernel's tables pass their audit, and the fast run has the same statistics.
  void check(const std::string& yaml) {
    sim::Settings settings;
    settings.load_text(yaml, sim::Origin::file("machine.yaml", ""));
    const sim::Config config = settings.resolve();
    const Run verified = run_in_child(config, true);
    sim::check_after_run(verified.result);
    const std::string expected = os::digest(verified.result.statistics);
    const std::string fast = os::digest(run_in_child(config, false).result.statistics);
    if (fast != expected) throw std::runtime_error("the fast run has other statistics than the verified one");

    ++machines_;
    keys_.note(*config.resolved);
    usage_ += verified.result.statistics.total;
    reads_checked_ += verified.result.verification.value_or(sim::Verification()).reads_checked;
    for (std::size_t kind = 0; kind < calls_.size(); ++kind) calls_[kind] += verified.calls[kind];
  }

  // Prints the machine, and saves it with its traces where `mmusim run` can repeat it.
  static void keep(std::uint64_t seed, std::string yaml, const std::filesystem::path& traces) {
    namespace fs = std::filesystem;
    const fs::path folder = fs::absolute(fmt::format("failed-{}", seed));
    fs::copy(traces, folder, fs::copy_options::recursive | fs::copy_options::overwrite_existing);
    const std::string old_place = traces.string() + '/';
    for (std::size_t at = 0; (at = yaml.find(old_place, at)) != yaml.npos;) yaml.erase(at, old_place.size());
    std::ofstream(folder / "machine.yaml") << yaml << '\n';
    fmt::print("{:.4000}\nRepeat it with: mmusim run {}/machine.yaml --verify\n", yaml, folder.string());
  }

  std::vector<std::string> recordings_;
  KeyCoverage keys_;
  std::uint64_t machines_ = 0;
  std::uint64_t failures_ = 0;
  std::uint64_t reads_checked_ = 0;
  os::Usage usage_;
  CallCounts calls_{};
};

int run_soak(const std::vector<std::string>& words) {
  if (words.size() < 3) throw std::runtime_error("usage: mmusim-soak REFERENCES FIRST_SEED RECORDING...");
  const std::uint64_t wanted = sim::parse_count(words[0]);
  Soak soak({words.begin() + 2, words.end()});
  for (std::uint64_t seed = sim::parse_count(words[1]);
       soak.references() < wanted && soak.failures() < kMostFailures;) {
    soak.try_machine(seed++);
  }
  soak.print_totals();
  return soak.failures() == 0 ? 0 : 1;
}

}  // namespace
}  // namespace mmusim::test

int main(int argc, char** argv) {
  try {
    return mmusim::test::run_soak({argv + 1, argv + argc});
  } catch (const std::exception& error) {
    std::fprintf(stderr, "mmusim-soak: %s\n", error.what());
    return 2;
  }
}
