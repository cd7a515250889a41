#include "sim/config/build.h"

#include <fmt/core.h>

#include <algorithm>

#include "sim/config/limits.h"
#include "sim/config/section.h"
#include "sim/text/characters.h"
#include "sim/workload/file_names.h"
#include "sim/workload/page_syntax.h"
#include "sim/workload/start_state.h"
#include "sim/workload/tables.h"

namespace mmusim::sim {
namespace {

using Name = Section::Name;

os::OptionValue option_value(const Section& section, const os::OptionSpec& option) {
  switch (option.type) {
    case os::OptionSpec::Type::Flag:
      return section.flag(option.name);
    case os::OptionSpec::Type::Count:
      return section.count(option.name);
    case os::OptionSpec::Type::Real:
      return parse_real(section.text(option.name));
    case os::OptionSpec::Type::Word:
      return section.text(option.name);
    case os::OptionSpec::Type::CountList:
      break;
  }
  return section.counts<std::uint64_t>(option.name);
}

template <class Info>
os::Choice<Info> build_choice(const Section& section, Name selector, const std::vector<Info>& table) {
  const std::string& name = section.value(selector).text();
  os::Choice<Info> choice(*std::find_if(table.begin(), table.end(), [&](const Info& row) { return row.name == name; }));
  for (const os::OptionSpec& option : choice.info->options) {
    if (section.has(option.name)) choice.options.set(option.name, option_value(section, option));
  }
  return choice;
}

os::Choice<os::PolicyInfo> build_policy(const Section& section) {
  os::Choice<os::PolicyInfo> policy = build_choice(section, "name", os::policies());
  if ((policy.info->needs & os::kNeedsFuture) != 0) return policy;
  try {
    // Only the policy knows which of its options do not fit together.
    policy.info->make({policy.options, hw::Random(0, hw::Random::Stream::Policy), nullptr});
  } catch (const hw::InputError& error) {
    section.path().fail(section.value(), error.what());
  }
  return policy;
}

os::PageoutConfig build_pageout(const Section& section, std::uint32_t frames) {
  const os::PageoutConfig pageout{section.count32("low"), section.count32("high")};
  if (pageout.high < pageout.low) {
    section.fail("high", fmt::format("{} is less than low, which is {}; raise it", pageout.high, pageout.low));
  }
  if (pageout.high >= frames) {
    section.fail("high", fmt::format("keeping {} of {} frames free leaves none for pages; lower it, or add frames",
                                     pageout.high, frames));
  }
  return pageout;
}

os::KernelConfig build_kernel(const Section& section, std::uint32_t frames) {
  os::KernelConfig kernel;
  kernel.policy = build_policy(section.section("policy"));
  kernel.allocation = build_choice(section.section("allocation"), "name", os::allocations());
  kernel.ticks_at_marks = section.text("tick") == "marks";
  if (!kernel.ticks_at_marks) kernel.tick = section.period("tick");
  kernel.quantum = section.period("quantum");
  kernel.flush_on_clear = section.flag("flush_on_clear");
  kernel.first_touch = section.word<os::KernelConfig::FirstTouch>("first_touch");
  kernel.on_violation = section.word<os::KernelConfig::OnViolation>("on_violation");
  kernel.fault_before_violation = section.flag("fault_before_violation");
  kernel.read_ahead = section.count32("read_ahead");
  const Section costs = section.section("costs");
  kernel.costs = {costs.time("fault"),      costs.time("bit_fault"), costs.time("refill"),    costs.time("scan"),
                  costs.time("invalidate"), costs.time("switch"),    costs.time("zero_fill"), costs.time("copy")};
  if (section.has("pageout")) kernel.pageout = build_pageout(section.section("pageout"), frames);
  if (section.has("load_control")) {
    const Section control = section.section("load_control");
    kernel.load_control = os::LoadControlConfig{control.count("window"), control.time("turn")};
    if (kernel.load_control->turn.value == 0) control.fail("turn", "it is no time at all; give one such as 10s");
  }
  return kernel;
}

SourcedText sourced(const Section& section, Name name) {
  if (!section.has(name)) return {};
  return {section.text(name), section.value(name).origin().place(section.path().child(name).text())};
}

// The keys that a trace and a program share.
void add_address_options(const Section& section, WorkloadSpec& spec) {
  spec.renumber = section.flag("renumber");
  spec.split_accesses = section.flag("split_accesses");
  spec.mappings = section.flag("mappings");
}

void add_trace(const Section& section, WorkloadSpec& spec) {
  spec.kind = WorkloadSpec::Kind::Trace;
  spec.trace = section.file("trace");
  if (section.text("format") != "auto") spec.format = section.text("format");
  if (section.text("radix") != "auto") spec.radix = section.count32("radix");
  spec.columns = sourced(section, "columns");
  spec.writes = sourced(section, "writes");
  spec.skip_lines = section.count("skip_lines");
  spec.process_column = section.flag("process_column");
  spec.skip_bad_lines = section.flag("skip_bad_lines");
  add_address_options(section, spec);
}

void add_program(const Section& section, WorkloadSpec& spec) {
  spec.kind = WorkloadSpec::Kind::Program;
  spec.program = section.text("program");
  spec.start_at = section.text("start_at");
  spec.stop_at = section.text("stop_at");
  add_address_options(section, spec);
}

// An item with several ranges of pages maps consecutive parts of its file.
void add_region(const Section& item, WorkloadSpec& spec) {
  const SourcedText pages = sourced(item, "pages");
  const Line line(pages.text, 1);
  if (line.empty()) item.fail("pages", "a region needs its pages, as in {pages: 0..15, file: libc}");
  os::Region region;
  if (item.has("file")) {
    if (item.text("file").empty()) item.fail("file", "it is empty; give a name, or remove it for an anonymous region");
    region.file = os::File{file_number(item.text("file"))};
  }
  region.offset = item.count("offset");
  if (region.offset > 0 && !region.file) item.fail("offset", "an anonymous region has none; remove it, or give a file");
  region.shared = item.flag("shared");
  region.read_only = item.flag("read_only");
  for (const PageItem& range : at_place(pages.place, [&] { return parse_page_list(line); })) {
    if (!range.name.empty())
      item.fail("pages", excerpt(range.name) + " is a name; a region takes numbers, as in 0..15");
    region.first = hw::Page{range.first};
    region.last = hw::Page{range.last};
    spec.regions.push_back({region, pages.place});
    if (region.file) region.offset += range.last - range.first + 1;
  }
}

std::optional<std::uint64_t> count_if_given(const Section& section, Name name) {
  return section.has(name) ? std::optional(section.count(name)) : std::nullopt;
}

// A time cannot be compared with a place in the list, so every page has one or none has.
void check_given_for_all(const Section& pages, Name name) {
  for (std::size_t index = 1; index < pages.items(); ++index) {
    if (pages.item(index).has(name) == pages.item(0).has(name)) continue;
    pages.item(pages.item(0).has(name) ? index : 0)
        .fail(name, "other pages have this time, so give it for every page, or for none");
  }
}

// The long form of `preload`. Its pages become the text of the short form, with a state beside each.
void add_start_states(const Section& pages, WorkloadSpec& spec) {
  for (std::size_t index = 0; index < pages.items(); ++index) {
    const Section item = pages.item(index);
    const SourcedText page = sourced(item, "page");
    std::size_t found = 0;
    for_each_preloaded(page, [&](const PageItem& /*item*/, os::PageBits /*bits*/) { ++found; });
    if (found != 1) item.fail("page", "give one page here, as in {page: 5, dirty: true}");
    const std::string history = item.text("history");
    if (history.find_first_not_of("01") != std::string::npos) {
      item.fail("history", excerpt(history) + " is not a history; write 0s and 1s with the latest tick first: 0110");
    }
    spec.preload.text += page.text + '\n';
    spec.preload_states.push_back({{item.flag("referenced"), item.flag("dirty")},
                                   count_if_given(item, "loaded"),
                                   count_if_given(item, "used"),
                                   count_if_given(item, "count"),
                                   history});
  }
  check_given_for_all(pages, "loaded");
  check_given_for_all(pages, "used");
}

WorkloadSpec build_workload(const Section& section) {
  WorkloadSpec spec;
  spec.name = section.text("name");
  spec.key = section.path().text();
  if (section.has("pattern")) spec.pattern = build_choice(section, "pattern", patterns());
  spec.refs_are_addresses = section.has("addresses");
  if (section.has("refs") || spec.refs_are_addresses) spec.kind = WorkloadSpec::Kind::Refs;
  if (section.has("trace")) add_trace(section, spec);
  if (section.has("program")) add_program(section, spec);
  if (section.has("script")) spec.kind = WorkloadSpec::Kind::Script;
  spec.script = sourced(section, "script");
  spec.refs = sourced(section, spec.refs_are_addresses ? "addresses" : "refs");
  spec.warmup = section.count("warmup");
  spec.references = count_if_given(section, "references");
  if (spec.references && spec.warmup >= *spec.references) {
    section.fail(
        "warmup",
        fmt::format("it would take all {} references; lower it, or raise references, which includes the warm-up",
                    *spec.references));
  }
  spec.preload = sourced(section, "preload");
  if (section.has("preload")) add_start_states(section.section("preload"), spec);
  spec.locked = sourced(section, "locked");
  spec.read_only = sourced(section, "read_only");
  spec.unmapped = sourced(section, "unmapped");
  if (section.has("regions")) {
    const Section regions = section.section("regions");
    for (std::size_t index = 0; index < regions.items(); ++index) add_region(regions.item(index), spec);
  }
  return spec;
}

void add_copies(const Section& section, std::vector<WorkloadSpec>& workloads) {
  const WorkloadSpec spec = build_workload(section);
  const std::uint64_t copies = section.count("copies");
  if (workloads.size() + copies > kMaxProcesses) {
    section.fail("copies", fmt::format("this makes {} processes, over the limit of {}; run fewer",
                                       workloads.size() + copies, kMaxProcesses));
  }
  const auto reads_input = [](const WorkloadSpec& other) { return other.trace == "-"; };
  if (reads_input(spec) && (copies > 1 || std::any_of(workloads.begin(), workloads.end(), reads_input))) {
    section.fail("trace", "standard input can feed only one process; put the trace in a file");
  }
  for (std::uint64_t copy = 1; copy <= copies; ++copy) {
    workloads.push_back(spec);
    if (copies > 1 && !spec.name.empty()) workloads.back().name += fmt::format("-{}", copy);
  }
}

std::vector<WorkloadSpec> build_workloads(const Section& root) {
  std::vector<WorkloadSpec> workloads;
  if (root.has("workload")) {
    add_copies(root.section("workload"), workloads);
  } else {
    const Section processes = root.section("processes");
    for (std::size_t index = 0; index < processes.items(); ++index) add_copies(processes.item(index), workloads);
  }
  for (WorkloadSpec& workload : workloads) workload.bare_numbers = root.text("bare_numbers");
  return workloads;
}

// Only a string of addresses is written in the user's own pages.
void check_page_size(const Config& config, const Section& root) {
  if (config.page_size.is_native()) return;
  const Section mmu = root.section("mmu");
  const auto has_addresses = [](const WorkloadSpec& spec) { return spec.refs_are_addresses; };
  if (!std::all_of(config.workloads.begin(), config.workloads.end(), has_addresses)) {
    mmu.fail("page_size", fmt::format("{} is not a power of two from 16B; give one, such as 4KiB. Other sizes work "
                                      "only with --addresses",
                                      mmu.text("page_size")));
  }
  if (!config.backing_store.empty()) {
    mmu.fail("page_size", "disk.backing_store needs a page size that is a power of two from 16B; change either");
  }
}

void check_tick_marks(const Config& config, const Section& root) {
  const auto is_string = [](const WorkloadSpec& spec) { return spec.kind == WorkloadSpec::Kind::Refs; };
  if (!config.kernel.ticks_at_marks || std::all_of(config.workloads.begin(), config.workloads.end(), is_string)) return;
  root.section("os").fail("tick",
                          "marks needs a string with a | at each tick, as in --refs \"1 2 | 3 1 |\"; for a "
                          "trace or a pattern, give a period such as 1000 refs");
}

}  // namespace

Config build_config(Value resolved) {
  const std::uint64_t clock_hz = Section(config_keys(), resolved, {}, 0).section("cpu").read("clock", parse_frequency);
  const Section root(config_keys(), resolved, {}, clock_hz);
  Config config;
  config.hardware = build_hardware(root);
  config.kernel = build_kernel(root.section("os"), config.hardware.memory.frames);
  config.kernel.huge_page_bits = huge_page_bits(root, config.hardware.mmu.paging);
  config.workloads = build_workloads(root);
  config.backing_store = root.section("disk").file("backing_store");
  config.page_size = PageSize(root.section("mmu").size("page_size"));
  for (WorkloadSpec& workload : config.workloads) workload.page_size = config.page_size;
  check_page_size(config, root);
  check_tick_marks(config, root);
  config.resolved = std::make_shared<Value>(std::move(resolved));
  return config;
}

}  // namespace mmusim::sim
