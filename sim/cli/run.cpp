#include "sim/cli/run.h"

#include <fmt/core.h>

#include <filesystem>
#include <iostream>
#include <nlohmann/json.hpp>

#include "hw/error.h"
#include "sim/cli/commands.h"
#include "sim/cli/config_warnings.h"
#include "sim/cli/machine_flags.h"
#include "sim/cli/mode_flags.h"
#include "sim/cli/run_html.h"
#include "sim/machine/checks.h"
#include "sim/machine/fidelity.h"
#include "sim/machine/slow_policy.h"
#include "sim/report/callgrind.h"
#include "sim/report/json.h"
#include "sim/report/profiler.h"
#include "sim/report/progress.h"
#include "sim/report/recordings.h"
#include "sim/report/series.h"
#include "sim/report/summary.h"
#include "sim/text/characters.h"

namespace mmusim::sim {
namespace {

void attach_modes(Run& run) {
  const Modes modes = modes_in(run.arguments);
  run.options.verify = modes.verify;
  run.options.clocked = modes.clocked;
  if (!modes.fidelity) return;
  const std::shared_ptr<FidelityMeter> meter = prepare_fidelity(run.config, run.workloads);
  run.observers.push_back(meter);
  run.afterwards.emplace_back([meter](Result& result) { meter->fill(result); });
}

void attach_profiler(Run& run) {
  const std::optional<std::uint64_t> top = run.arguments.count("top", 1);
  std::ostream* profile = run.outputs.open("profile");
  if (!top && !profile) return;
  const auto profiler = std::make_shared<Profiler>(run.config, run.workloads, top.has_value());
  run.observers.push_back(profiler);
  run.afterwards.emplace_back([&config = run.config, profiler, top, profile](Result& result) {
    if (top)
      result.top = {profiler->functions(result, *top), profiler->pages(result, *top), profiler->mappings(result, *top)};
    if (!profile) return;
    write_callgrind(*profile, config, result, profiler->functions(result, hw::kUnlimited));
    if (result.statistics.total.mmu.fetches > 0) return;
    warn("--profile: the workload fetches no instructions, so the profile has no functions. --top N ranks its pages");
  });
}

void attach_series(Run& run) {
  const std::optional<std::uint64_t> every = run.arguments.count("every", 1);
  const std::optional<std::string> path = run.arguments.text("series");
  if (every && !path) throw hw::InputError("--every sets the interval of a series, so it needs --series FILE");
  if (!path) return;
  const bool is_chart = lower_case(std::filesystem::path(*path).extension().string()) == ".svg";
  const auto series =
      std::make_shared<SeriesRecorder>(*run.outputs.open("series"), run.config,
                                       is_chart ? SeriesRecorder::Form::Chart : SeriesRecorder::Form::Csv, every);
  run.observers.push_back(series);
  run.afterwards.emplace_back([series](Result& result) { series->finish(result); });
}

// Learns whether the run is long enough to finish this reference.
class Milestone final : public os::Observer {
 public:
  explicit Milestone(std::uint64_t reference) : reference_(reference) {}

  os::Interest on_pause(hw::Cycles /*cycle*/, std::uint64_t finished) override {
    reached_ = finished >= reference_;
    return {false, false, false, reached_ ? hw::kUnlimited : reference_};
  }
  bool reached() const { return reached_; }

 private:
  std::uint64_t reference_;
  bool reached_ = false;
};

void record(Run& run, std::string_view flag, std::shared_ptr<os::Observer> (*make)(const Recording&)) {
  run.observers.push_back(make({*run.outputs.open(flag), run.config, run.workloads, run.window}));
  if (run.window.from == 1) return;
  const auto start = std::make_shared<Milestone>(run.window.from);
  run.observers.push_back(start);
  run.afterwards.emplace_back([start, flag, from = run.window.from](Result& /*result*/) {
    if (start->reached()) return;
    warn(fmt::format("--from {}: the run ends before that reference, so --{} has recorded no reference", from, flag));
  });
}

// Outputs that follow the run as it goes.
const std::vector<RunExtra>& recordings() {
  static const std::vector<RunExtra> table = {
      {{"html", "FILE", "an interactive replay in one offline page; --policy a,b replays both"}, attach_html},
      {{"events", "FILE", "every event, as JSON Lines"}, [](Run& run) { record(run, "events", record_events); }},
      {{"translations", "FILE", "each reference's virtual address, physical address and byte"},
       [](Run& run) { record(run, "translations", record_translations); }},
      {{"vcd", "FILE", "a waveform for GTKWave"}, [](Run& run) { record(run, "vcd", record_vcd); }},
      {{"perfetto", "FILE", "a timeline of processes, faults and the disk, for Perfetto"},
       [](Run& run) { record(run, "perfetto", record_perfetto); }},
  };
  return table;
}

FlagGroup group_of(std::string_view title, std::vector<Flag> flags, const std::vector<RunExtra>& extras) {
  for (const RunExtra& extra : extras) flags.push_back(extra.flag);
  return {title, std::move(flags)};
}

ReferenceWindow window_of(const Arguments& arguments) {
  const ReferenceWindow window{arguments.count("from", 1).value_or(1),
                               arguments.count("to", 1).value_or(hw::kUnlimited)};
  if (window.to < window.from) {
    throw hw::InputError(fmt::format("--to {} comes before --from {}; swap them", window.to, window.from));
  }
  bool is_recorded = false;
  for (const RunExtra& extra : recordings()) is_recorded = is_recorded || arguments.has(extra.flag.name);
  if ((arguments.has("from") || arguments.has("to")) && !is_recorded) {
    throw hw::InputError(
        "--from and --to choose the part of the run that a recording such as --events covers, but there is no "
        "recording. To count only a part of the run, set workload.warmup and workload.references");
  }
  return window;
}

void attach(const std::vector<RunExtra>& extras, Run& run) {
  for (const RunExtra& extra : extras) {
    if (run.arguments.has(extra.flag.name)) extra.attach(run);
  }
}

Result simulate_with_progress(Run& run) {
  ProgressBar bar("reference");
  RunOptions options = run.options;
  options.on_progress = [&](std::uint64_t references, std::optional<double> done) { bar.update(references, done); };
  warn_if_policy_is_slow(options, run.config, warn);
  for (const std::shared_ptr<os::Observer>& observer : run.observers) options.observers.push_back(observer.get());
  return simulate(run.config, run.workloads, options);
}

int run_machine(const Arguments& arguments) {
  const std::vector<Settings> settings =
      arguments.has("html") ? settings_per_policy(arguments) : std::vector{machine_settings(arguments)};
  std::vector<Config> configs;
  for (const Settings& one : settings) check_before_run(configs.emplace_back(one.resolve()));
  for (const Config& one : configs) warn_about(one);
  const Config& config = configs.front();
  const ReferenceWindow window = window_of(arguments);

  Outputs outputs(arguments, settings.front(), config);
  std::ostream* json = outputs.open("json");
  std::ostream* csv = outputs.open("csv");
  const Workloads workloads = make_workloads(config, warn);
  Run run{arguments, config, configs, workloads, outputs, window};
  attach_modes(run);
  attach(recordings(), run);
  attach_profiler(run);
  attach_series(run);

  Result result = simulate_with_progress(run);
  for (const auto& step : run.afterwards) step(result);

  if (json) write_json(*json, result_json(config, result));
  if (csv) write_totals_csv(*csv, result_json(config, result));
  outputs.commit();
  if (!outputs.uses_standard_output()) {
    print_summary(std::cout, config, result, Terminal::standard_output());
  } else if (!json) {
    note_how_traces_were_read(config, workloads);
  }
  check_after_run(result);
  return kExitDone;
}

}  // namespace

Command run_command() {
  const std::vector<Flag> results = {
      {"json", "FILE", "every count, with the config that repeats the run"},
      {"csv", "FILE", "the totals, as a row under a header"},
  };
  const FlagGroup costs = {
      "Where and when the time is spent",
      {{"top", "N", "show the N functions, pages and mappings that cost most"},
       {"profile", "FILE", "the costs of every function, for KCachegrind or callgrind_annotate"},
       {"series", "FILE", "the counters for each interval of the run, as CSV; a chart if FILE ends in .svg"},
       {"every", "N", "the references in an interval (default: enough to make at most 1,000 intervals)"}}};
  const FlagGroup window = {"Part of the run to record (references count from 1)",
                            {{"from", "N", "the first reference"}, {"to", "N", "the last reference"}}};
  return {"run",
          "simulate, and print a summary",
          machine_and_program_operands(),
          "Runs the workload through the MMU, the page tables, the kernel and the disk. The summary gives the faults, "
          "the effective access time, and where that time went.",
          {machine_flags(), program_flags(), mode_flags(),
           group_of("Outputs (- is standard output, in place of the summary)", results, recordings()), window, costs},
          {{"A homework string", "mmusim run --policy lru --frames 3 --refs \"7 0 1 2 0 3 0 4 2 3 0 3 2\""},
           {"A trace of a real program, with less memory", "mmusim run demo --frames 32"},
           {"A real program on a real machine", "mmusim run skylake --top 5 -- ls -l"},
           {"Real hardware with another disk, for a script", "mmusim run skylake --set extends=zram --json -"}},
          run_machine};
}

}  // namespace mmusim::sim
