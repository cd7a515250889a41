#include "sim/sweep/sweep.h"

#include <fmt/core.h>

#include <algorithm>
#include <filesystem>
#include <iostream>
#include <optional>

#include "hw/error.h"
#include "sim/cli/commands.h"
#include "sim/cli/machine_flags.h"
#include "sim/cli/mode_flags.h"
#include "sim/cli/report_outputs.h"
#include "sim/cli/sweep_flags.h"
#include "sim/report/progress.h"
#include "sim/sweep/earlier_releases.h"
#include "sim/sweep/slurm.h"
#include "sim/sweep/sweep_memory.h"
#include "sim/sweep/sweep_report.h"
#include "sim/text/units.h"
#include "sim/workload/recorder/program_workload.h"

namespace mmusim::sim {
namespace {

constexpr std::size_t kUsualShards = 16;

std::string folder_for(const Arguments& arguments, std::string_view flag) {
  if (const auto path = arguments.text("out")) return *path;
  throw hw::InputError(fmt::format("--{} needs --out DIR, the folder that holds the sweep's points", flag));
}

std::string_view plotted_in(const Arguments& arguments, bool with_fidelity) {
  const std::string_view name = arguments.choice("plot").value_or("");
  if (name.rfind("fidelity.", 0) == 0 && !with_fidelity) {
    throw hw::InputError(fmt::format("--plot {}: that is measured only in a sweep with --fidelity", name));
  }
  return name;
}

void show(ProgressBar& bar, std::size_t count, std::size_t of) {
  bar.update(count, static_cast<double>(count) / static_cast<double>(of));
}

Sweep checked_sweep(const Arguments& arguments) {
  const std::optional<std::string> folder = arguments.text("out");
  ProgressBar bar("checked point");
  const auto on_check = [&](std::size_t checked, std::size_t of) { show(bar, checked, of); };
  return {plan_in(arguments), modes_in(arguments), warn,
          on_check,           shard_in(arguments), folder ? SweepFolder::identity_in(*folder) : std::nullopt};
}

void warn_of_memory(const SweepGrid& grid, const std::vector<std::uint64_t>& bytes) {
  if (const std::optional<std::string> doubt = doubt_about_memory(grid, bytes)) warn(*doubt);
}

// Adds the shard's finished points to `results`. `plan` may be null.
void load_points(const SweepFolder& folder, const Shard& shard, const SweepPlan* plan, SweepResults& results) {
  folder.load(shard, results);
  for (const std::string& warning : correction_warnings(results, plan)) warn(warning);
}

// The table's heading says how a trace was read, but only if there is a table, and all its points read the same one.
void say_how_traces_are_read(const Sweep& sweep, bool has_table) {
  const std::set<std::string>& readings = sweep.workloads().readings();
  if (readings.size() == 1 && has_table) return;
  for (const std::string& reading : readings) complain(Ink::Plain, "reading", printable(reading));
}

// The files that no output may overwrite.
std::vector<std::string> files_read(const SweepGrid& grid, std::vector<std::string> traces) {
  for (const SweepGrid::Axis& axis : grid.axes()) {
    if (axis.key == "extends") traces.insert(traces.end(), axis.labels.begin(), axis.labels.end());
  }
  return traces;
}

// Names the points that failed, and gives the exit status.
int report_failures(const SweepResults& results) {
  int status = kExitDone;
  for (const auto& [point, failure] : results.failures()) {
    complain(Ink::Red, "error", fmt::format("the point {} failed: {}", results.grid().describe(point), failure.error));
    if (status != kExitFailed) status = failure.bad_input ? kExitBadInput : kExitFailed;
  }
  return status;
}

int run_here(const Arguments& arguments) {
  const Shard shard = shard_in(arguments);
  const unsigned jobs = jobs_in(arguments);
  const std::string_view plotted = plotted_in(arguments, arguments.has("fidelity"));
  Sweep sweep = checked_sweep(arguments);
  SweepResults results(sweep.plan().grid());
  warn_of_memory(results.grid(), sweep.memory_sizes());

  std::optional<SweepFolder> folder;
  std::vector<std::string> inputs = files_read(results.grid(), sweep.workloads().inputs());
  if (const auto path = arguments.text("out")) {
    folder = SweepFolder::claim(*path, sweep.identity(), sweep.plan());
    load_points(*folder, shard, &sweep.plan(), results);
    inputs.push_back(folder->manifest().string());
    if (const std::size_t kept = results.points_run().size(); kept > 0) {
      complain(Ink::Plain, "resuming", fmt::format("{} holds {}", *path, human_count(kept, "finished point")));
    }
  }
  ReportOutputs outputs(arguments, sweep.plan().base(), Config{}, inputs);
  say_how_traces_are_read(sweep, outputs.prints_table());
  const auto recording = folder ? std::optional(folder->recording().string()) : std::nullopt;
  if (record_allowed_program(recording) && recording) {
    complain(Ink::Plain, "resuming", "the program does not run again; its references are in " + *recording);
  }

  ProgressBar bar("point");
  sweep.run(shard, jobs, results, [&](std::size_t point, const std::string& record, std::size_t ended, std::size_t of) {
    if (folder) folder->save(point, record);
    show(bar, ended, of);
  });
  ProgressBar::erase();
  outputs.write(SweepReport(results, plotted));
  return report_failures(results);
}

int submit_to_slurm(const Arguments& arguments) {
  refuse_flags(arguments, {"csv", "json", "svg", "plot"}, "--slurm only submits the job. Give this to --collect");
  refuse_flags(arguments, {"shard"}, "--slurm gives each task its shard. Say how many with --shards N");
  const std::string path = folder_for(arguments, "slurm");
  const std::size_t shards = arguments.count("shards", 1, SweepGrid::kMostPoints).value_or(kUsualShards);
  const unsigned cores = arguments.has("jobs") ? jobs_in(arguments) : 1;
  const Sweep sweep = checked_sweep(arguments);
  if (sweep.workloads().reads_a_pipe()) {
    throw hw::InputError(
        "--slurm: the tasks cannot read this command's pipe. Save the trace to a file that every node sees");
  }
  warn_of_memory(sweep.plan().grid(), sweep.memory_sizes());
  say_how_traces_are_read(sweep, false);
  // A trial must not tie an empty folder to this sweep.
  if (only_tests(arguments.all("sbatch")) && !SweepFolder::identity_in(path)) {
    SweepFolder::make(path);
  } else {
    SweepResults stored(sweep.plan().grid());
    load_points(SweepFolder::claim(path, sweep.identity(), sweep.plan()), Shard{}, &sweep.plan(), stored);
  }

  SlurmArray array{{std::filesystem::read_symlink("/proc/self/exe").string(), "sweep"},
                   path,
                   std::min(shards, sweep.plan().grid().size()),
                   cores,
                   arguments.all("sbatch")};
  for (const std::string& word : words_without(arguments, {"slurm", "shards", "sbatch", "jobs"}))
    array.command.push_back(word);
  const Submission submission = submit(array);
  const std::string work =
      fmt::format("{} in {}", human_count(sweep.plan().grid().size(), "point"), human_count(array.shards, "shard"));
  std::cout << submission.output;
  if (submission.submitted) {
    std::cout << fmt::format("Submitted {}: {}. When it has ended:\n  mmusim sweep --collect {}\n",
                             submission.job.empty() ? "the job" : "job " + submission.job, work,
                             shell_word("--out=" + path));
  } else if (only_tests(array.sbatch_options)) {
    std::cout << fmt::format("Slurm would accept the job: {}. Nothing was submitted, because of --test-only.\n", work);
  } else {
    std::cout << "sbatch gave no job id, so it seems that nothing was submitted.\n";
  }
  return kExitDone;
}

// Names the points that have neither run nor failed, and says whether there are any.
bool report_missing(const SweepResults& results) {
  constexpr std::size_t kMostNamed = 10;
  std::size_t missing = 0;
  for (std::size_t point = 0; point < results.grid().size(); ++point) {
    if (results.has_run(point) || results.failures().count(point) > 0 || ++missing > kMostNamed) continue;
    warn(fmt::format("the point {} is missing", results.grid().describe(point)));
  }
  if (missing == 0) return false;
  complain(Ink::Red, "error",
           fmt::format("{} of {} missing. Wait for the job, or run the sweep again to finish it", human_count(missing),
                       human_count(results.grid().size(), "point")));
  return true;
}

int collect(const Arguments& arguments) {
  refuse_flags(arguments, {"slurm", "shard"}, "--collect runs nothing; it gathers the points of every shard");
  const SweepFolder folder = SweepFolder::open(folder_for(arguments, "collect"));
  const SweepIdentity& identity = folder.identity();
  std::optional<SweepPlan> plan;
  if (describes_sweep(arguments)) {
    const Sweep sweep = checked_sweep(arguments);
    folder.check_holds(sweep.identity(), sweep.plan());
    plan = sweep.plan();
  }
  folder.clear_drafts();
  std::vector<std::string> inputs = files_read(identity.grid, {folder.manifest().string()});
  for (const SweepIdentity::Input& input : identity.inputs) inputs.push_back(input.path);
  const std::string_view plotted =
      plotted_in(arguments, std::count(identity.modes.begin(), identity.modes.end(), "--fidelity") > 0);
  ReportOutputs outputs(arguments, plan ? plan->base() : Settings{}, Config{}, inputs);

  SweepResults results(identity.grid);
  load_points(folder, Shard{}, plan ? &*plan : nullptr, results);
  warn_of_memory(results.grid(), results.memory_sizes());
  outputs.write(SweepReport(results, plotted));
  const int status = report_failures(results);
  return report_missing(results) ? kExitFailed : status;
}

int sweep(const Arguments& arguments) {
  if (!arguments.program().empty()) {
    refuse_flags(
        arguments, {"slurm", "shard"},
        "each part would run the program again. Record it with `mmusim record -o FILE.mmt`, and give --trace FILE.mmt");
  }
  if (!arguments.has("slurm")) refuse_flags(arguments, {"shards", "sbatch"}, "that applies only with --slurm");
  if (arguments.has("collect")) return collect(arguments);
  return arguments.has("slurm") ? submit_to_slurm(arguments) : run_here(arguments);
}

}  // namespace

Command sweep_command() {
  FlagGroup outputs = report_flags();
  outputs.flags.push_back({"plot", "FIGURE",
                           "the column of the CSV to draw (default: one that differs between the points)", false, 0,
                           metric_names()});
  return {
      "sweep",
      "run every combination of some settings, in parallel",
      machine_and_program_operands(),
      "Runs the machine once for each combination of the values that --vary, or the config's sweep: section, gives. "
      "Each combination is called a point. All the points are checked before the first one runs. The table shows the "
      "figures that differ between them and the speed-up over the first, and marks Belady's anomaly.\n"
      "A LIST is a,b,c or 1..64 or 8..64+8 or 4..4096*2. Here --policy, --frames, --page-size and --seed take one too.",
      {{"Sweep",
        {{"vary", "KEY=LIST", "a key and its values; the first key changes slowest", true},
         jobs_flag(),
         {"out", "DIR", "save each finished point here; the same command then continues a stopped sweep"}}},
       mode_flags(),
       {"On a cluster",
        {{"shard", "K/N", "run only the Kth of N parts"},
         {"slurm", "", "submit the parts as a Slurm job array; each gets --jobs cores, or 1"},
         {"shards", "N", "how many parts --slurm makes (default: 16)"},
         {"sbatch", "OPTION", "pass an option to sbatch, as in --sbatch=--time=2:00:00", true},
         {"collect", "", "report the points that --out holds, and run nothing"}}},
       machine_flags(),
       program_flags(),
       outputs},
      {{"Belady's anomaly",
        "mmusim sweep --refs \"1 2 3 4 1 2 5 1 2 3 4 5\" --vary os.policy=fifo,lru --vary memory.frames=1..5"},
       {"Time against the TLB's size", "mmusim sweep --vary 'mmu.tlb.entries=4..64*2' --plot eat_ns --svg tlb.svg"},
       {"A sweep that resumes if it is stopped", "mmusim sweep --policy clock,aging --frames 8..64+8 --out results"}},
      sweep};
}

}  // namespace mmusim::sim
