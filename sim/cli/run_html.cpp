#include "sim/cli/run_html.h"

#include <fmt/core.h>

#include "sim/machine/child.h"
#include "sim/viewer/page.h"
#include "sim/viewer/recorder.h"

namespace mmusim::sim {
namespace {

// What the runs' windows may take together. The first keeps a page under 5 MB; the second is for a window that the
// user has asked for, and keeps the page within what a browser opens readily.
constexpr std::size_t kDefaultBytes = 3'000'000;
constexpr std::size_t kMostBytes = 30'000'000;

viewer::Coverage coverage_asked_for(const Run& run) {
  viewer::Coverage coverage;
  if (run.arguments.has("from")) coverage.from = run.window.from;
  if (run.arguments.has("to")) coverage.to = run.window.to;
  coverage.bytes = (coverage.to ? kMostBytes : kDefaultBytes) / run.configs.size();
  return coverage;
}

// Records another policy's run, and makes the runs that follow start their windows where this one did.
std::string record_in_child(const Config& config, const Workloads& workloads, viewer::Coverage& coverage) {
  Child child([&] {
    viewer::Recorder recorder(config, workloads, coverage);
    RunOptions options;
    options.observers = {&recorder};
    const Result result = simulate(config, workloads, options);
    return fmt::format("{} {}", recorder.window().from, recorder.finish(result));
  });
  const std::string answer = child.finish();
  coverage.from = std::stoull(answer);
  return answer.substr(answer.find(' ') + 1);
}

void warn_of_shortfall(const viewer::Recorder& recorder, const viewer::Coverage& coverage) {
  const ReferenceWindow window = recorder.window();
  if (window.to < window.from) {
    warn(fmt::format("--from {}: the run ends before that reference, so the page has only the overview", window.from));
  } else if (coverage.to && recorder.was_cut()) {
    warn(
        fmt::format("--to {}: the replay stops at reference {}, to keep the page small enough to open; "
                    "--from {} goes on from there",
                    *coverage.to, window.to, window.to + 1));
  }
}

}  // namespace

void attach_html(Run& run) {
  std::ostream& out = *run.outputs.open("html");
  viewer::Coverage coverage = coverage_asked_for(run);

  std::vector<std::string> runs(run.configs.size());
  for (std::size_t other = 1; other < runs.size(); ++other) {
    for (const auto& workload : run.workloads) workload->allow_rereading();
    runs[other] = record_in_child(run.configs[other], run.workloads, coverage);
  }

  const auto recorder = std::make_shared<viewer::Recorder>(run.config, run.workloads, coverage);
  run.observers.push_back(recorder);
  run.afterwards.emplace_back([&out, recorder, coverage, runs](Result& result) mutable {
    runs.front() = recorder->finish(result);
    viewer::write_page(out, runs);
    warn_of_shortfall(*recorder, coverage);
  });
}

}  // namespace mmusim::sim
