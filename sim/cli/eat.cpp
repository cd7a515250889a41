#include "sim/eat/eat.h"

#include <fmt/core.h>

#include "sim/cli/commands.h"
#include "sim/cli/config_warnings.h"
#include "sim/cli/machine_flags.h"
#include "sim/cli/report_outputs.h"
#include "sim/eat/eat_memory.h"
#include "sim/eat/eat_report.h"
#include "sim/report/progress.h"
#include "sim/text/list.h"
#include "sim/text/quantity.h"

namespace mmusim::sim {
namespace {

constexpr std::size_t kMostTargets = 10'000;

[[noreturn]] void refuse_too_many_targets() {
  throw hw::InputError(fmt::format("the lists make more than {} points together; shorten them", kMostTargets));
}

// The values of a flag that takes a list of shares. Empty if it is not given.
std::vector<double> shares_in(const Arguments& arguments, const std::string& flag) {
  std::vector<double> shares;
  const auto list = arguments.text(flag);
  if (!list) return shares;
  at_place("--" + flag, [&] {
    for (const std::string& item : expand_list(*list, kMostTargets)) {
      shares.push_back(parse_real(item));
      if (shares.back() >= 0 && shares.back() <= 1) continue;
      throw hw::InputError(item + " is out of range. Give a share from 0 to 1, as in 0.8, 80% or 1/1000");
    }
  });
  return shares;
}

// Every pair of a dirty share and a hit rate, with no fault rate yet.
std::vector<EatTarget> conditions_in(const Arguments& arguments) {
  std::vector<double> dirty_shares = shares_in(arguments, "dirty");
  if (dirty_shares.empty()) dirty_shares = {0};
  const std::vector<double> hit_rates = shares_in(arguments, "tlb-hit");
  if (dirty_shares.size() * hit_rates.size() > kMostTargets) refuse_too_many_targets();
  std::vector<EatTarget> conditions;
  for (const double dirty : dirty_shares) {
    if (hit_rates.empty()) conditions.push_back({0, dirty});
    for (const double hit_rate : hit_rates) conditions.push_back({0, dirty, hit_rate});
  }
  return conditions;
}

std::vector<EatTarget> targets_in(const Arguments& arguments, const std::vector<EatTarget>& conditions) {
  const bool has_rates = arguments.has("fault-rate");
  const std::vector<double> rates =
      has_rates ? shares_in(arguments, "fault-rate") : std::vector{0.0, 1e-6, 1e-5, 1e-4, 1e-3, 1e-2, 1e-1};
  if (has_rates && conditions.size() * rates.size() > kMostTargets) refuse_too_many_targets();
  std::vector<EatTarget> targets;
  for (const EatTarget& condition : conditions) {
    for (const double rate : rates) {
      if (has_rates || condition.leaves_room_for(rate)) targets.push_back({rate, condition.dirty, condition.tlb_hit});
    }
  }
  return targets;
}

std::optional<EatBudget> budget_in(const Arguments& arguments, const Config& config) {
  const std::optional<double> slowdown = arguments.real("max-slowdown", 1, 1e12);
  const std::optional<std::string> time = arguments.text("max-time");
  if (slowdown && time) throw hw::InputError("--max-slowdown and --max-time each set the limit; keep one");
  if (slowdown) {
    const double memory_ns = EatFormula(config).memory_ns;
    if (memory_ns == 0) throw hw::InputError("--max-slowdown: memory takes no time here. Give it a latency");
    return EatBudget{*slowdown * memory_ns, fmt::format("--max-slowdown {:.10g}", *slowdown), slowdown};
  }
  if (!time) return std::nullopt;
  const double ns = at_place("--max-time", [&] { return parse_nanoseconds(*time, config.hardware.clock_hz); });
  return EatBudget{ns, "--max-time " + *time, std::nullopt};
}

void warn_if_slow(const Config& config) {
  constexpr std::uint32_t kManyFrames = 1 << 16;
  const os::PolicyInfo& policy = *config.kernel.policy.info;
  if (!(needs_of(config.kernel.policy) & os::kNeedsTicks) || config.hardware.memory.frames <= kManyFrames) return;
  warn(
      fmt::format("{} may look at every frame at each tick, so rare faults can take minutes. Fewer --frames or a "
                  "longer os.tick is faster",
                  policy.name));
}

// Exams give the number of levels, and mmu.levels takes the bits of each. Any widths give the same times.
void set_levels(const Arguments& arguments, Settings& settings) {
  constexpr std::uint64_t kMostLevels = 5, kPageNumberBits = 40;
  const Value* given = settings.given().find_path("mmu.levels");
  const std::optional<std::uint64_t> levels = arguments.count("levels", 1, kMostLevels);
  if (!levels) {
    if (given && given->is_scalar() && given->text().size() == 1 && given->text() <= "5") {
      warn(fmt::format("mmu.levels: {0} is one level with {0} index bits; if you mean {0} levels, give --levels {0}",
                       given->text()));
    }
    return;
  }
  const Config config = settings.resolve();
  if (given || config.resolved->find_path("mmu.format")->text() != "generic") {
    throw hw::InputError("--levels: this machine's mmu.format or mmu.levels already gives its levels; leave one out");
  }
  std::string widths;
  for (std::uint64_t level = 0; level < *levels; ++level) {
    widths += fmt::format("{}{}", level == 0 ? "" : ",", std::min<std::uint64_t>(10, kPageNumberBits / *levels));
  }
  if (*levels > 1) settings.set("mmu.levels", widths, Origin::flag("--levels"));
}

Names workload_flags() { return {"refs", "addresses", "trace", "format", "columns"}; }

int eat(const Arguments& arguments) {
  refuse_flags(arguments, workload_flags(),
               "eat chooses its own references. For the effective access time of yours, use mmusim run");
  Settings settings = machine_settings(arguments);
  set_levels(arguments, settings);
  const std::vector<EatTarget> conditions = conditions_in(arguments);
  const std::vector<EatTarget> targets = targets_in(arguments, conditions);
  const std::optional<MemoryChoice> memory = choose_memory(settings.resolve(), targets);
  if (memory) settings.set("memory.frames", std::to_string(memory->frames), Origin::flag("eat"));
  const Config config = settings.resolve();
  EatFindings findings{{}, budget_in(arguments, config), {}, memory ? memory->note : ""};
  ReportOutputs outputs(arguments, settings, config);

  warn_about(config);
  warn_if_slow(config);
  ProgressBar bar("point");
  const EatExperiment experiment(config, jobs_in(arguments),
                                 [&](std::size_t points, std::optional<double> done) { bar.update(points, done); });
  findings.points = experiment.measure(targets);
  for (const EatTarget& condition : conditions) {
    if (findings.budget) findings.limits.push_back(experiment.find_limit(condition, *findings.budget));
  }
  ProgressBar::erase();
  outputs.write(EatReport(config, std::move(findings)));
  return kExitDone;
}

}  // namespace

Command eat_command() {
  return {
      "eat",
      "measure the effective access time at given fault rates",
      machine_operand(),
      "Runs references that make the machine fault at each rate. It shows their time beside the textbook's formula, "
      "and explains the difference. The machine's own workload is not used. If you give no frames, eat takes as many "
      "as it needs.",
      {{"Experiment",
        {{"fault-rate", "LIST", "faults per reference (default: 0,1e-6..0.1*10)"},
         {"dirty", "LIST", "the share of victims that are dirty (default: 0)"},
         {"tlb-hit", "LIST", "the TLB's hit rate (default: as high as can be)"},
         {"levels", "N", "the levels of the page table, from 1 to 5 (default: the machine's)"},
         {"max-slowdown", "X", "also find the highest fault rate that is at most X times slower than memory"},
         {"max-time", "TIME", "the same, for an effective access time of at most TIME"},
         jobs_flag()}},
       machine_flags(workload_flags()),
       report_flags()},
      {{"One fault in a thousand references", "mmusim eat --fault-rate 0.001"},
       {"How rare faults must be to cost under 10%", "mmusim eat --max-slowdown 1.1"},
       {"Two TLB hit rates", "mmusim eat --fault-rate 0 --tlb-hit 0.8,0.98 --set mmu.tlb.latency=20ns"},
       {"A limit in time, with dirty victims",
        "mmusim eat --dirty 0.7 --max-time 400ns --set disk.write_latency=12ms"}},
      eat};
}

}  // namespace mmusim::sim
