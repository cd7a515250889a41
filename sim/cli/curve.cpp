#include "sim/curve/curve.h"

#include <fmt/core.h>

#include <algorithm>

#include "sim/cli/commands.h"
#include "sim/cli/config_warnings.h"
#include "sim/cli/machine_flags.h"
#include "sim/cli/report_outputs.h"
#include "sim/config/limits.h"
#include "sim/curve/curve_report.h"
#include "sim/machine/machine.h"
#include "sim/report/progress.h"
#include "sim/text/list.h"
#include "sim/text/quantity.h"

namespace mmusim::sim {
namespace {

// A plain number counts frames; one with a unit counts bytes.
std::uint64_t frames_in(const std::string& size, std::uint64_t page_size) {
  const bool has_unit = size.rfind("0x", 0) != 0 && size.find_first_of("BKMGTbkmgt") != std::string::npos;
  const std::uint64_t frames = has_unit ? parse_size(size) / page_size : parse_count(size);
  if (has_unit && frames * page_size != parse_size(size)) {
    throw hw::InputError(fmt::format("{} is not a whole number of {} pages", size, spell_size(page_size)));
  }
  if (frames == 0 || frames > kMaxFrames) {
    throw hw::InputError(fmt::format("{} is out of range; give from 1 to {} (2^28) frames", size, kMaxFrames));
  }
  return frames;
}

std::vector<std::uint64_t> sizes_in(const Arguments& arguments, const Config& config) {
  std::vector<std::uint64_t> sizes;
  if (const auto list = arguments.text("sizes")) {
    at_place("--sizes", [&] {
      for (const std::string& size : expand_list(*list)) {
        sizes.push_back(frames_in(size, config.page_size.bytes()));
      }
    });
  }
  return sizes;
}

int curve(const Arguments& arguments) {
  refuse_flags(arguments, {"frames"}, "curve covers many sizes at once. List them with --sizes");
  refuse_flags(arguments, {"policy"},
               "curve gives LRU and OPT, or LRU alone with --no-opt. For others, use mmusim sweep --policy LIST "
               "--frames LIST");
  const Settings settings = machine_settings(arguments);
  const Config config = settings.resolve();
  warn_about(config);
  check_stack_analysis_applies(config);
  CurveOptions options{sizes_in(arguments, config), !arguments.has("no-opt")};

  // Preloaded pages must fit in the least of the sizes.
  WorkloadContext context = workload_context(config, 0, warn);
  context.frames = kMaxFrames;
  for (const std::uint64_t size : options.sizes) context.frames = std::min<std::uint64_t>(context.frames, size);
  const auto workload = make_workload(config.workloads.front(), context);
  ReportOutputs outputs(arguments, settings, config);

  ProgressBar bar("reference");
  options.on_progress = [&](std::uint64_t references, std::optional<double> done) { bar.update(references, done); };
  const Curve result = fault_curve(config, *workload, options);
  ProgressBar::erase();
  // Stack distances cannot follow pages that are copied or freed.
  const bool drops_mappings = workload->calls() == Calls::Recorded && config.workloads.front().mappings;
  const std::string description = workload->description() + (drops_mappings ? ", as with mappings: false" : "");
  outputs.write(CurveReport(config, description, result));
  if (!outputs.prints_table() && !arguments.has("json")) note_how_traces_were_read(config, {workload});
  return kExitDone;
}

}  // namespace

Command curve_command() {
  return {"curve",
          "count the faults of LRU and OPT at every size of memory",
          machine_and_program_operands(),
          "Reads the workload once and counts, by stack distance, the faults that the machine would have under LRU and "
          "under OPT at each size of memory. It simulates nothing, so it gives no times.",
          {{"Curve",
            {{"sizes", "LIST", "frames, or bytes with a unit (default: up to the size that holds every page)"},
             {"no-opt", "", "LRU alone, which is faster and needs no memory for each reference"}}},
           machine_flags({"frames", "policy"}),
           program_flags(),
           report_flags()},
          {{"A homework string, at every size", "mmusim curve --refs \"1 2 3 4 2 1 5 6 2 1 2 3 7 6 3 2 1 2 3 6\""},
           {"A real program", "mmusim curve --no-opt -- ls -l"},
           {"A chart", "mmusim curve --set workload.pattern=zipf --sizes 1..256 --svg curve.svg"}},
          curve};
}

}  // namespace mmusim::sim
