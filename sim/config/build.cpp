#include "sim/config/build.h"

#include <fmt/core.h>

#include <algorithm>

#include "hw/pte/format.h"
#include "sim/config/key.h"
#include "sim/config/limits.h"
#include "sim/config/paths.h"
#include "sim/config/quantity.h"
#include "sim/workload/tables.h"

namespace mmusim::sim {
namespace {

using Name = std::string_view;

// Reads one section of a checked config, and knows where each value came from.
class Section {
 public:
  Section(const Key& key, const Value& value, KeyPath path, std::uint64_t clock_hz)
      : key_(key), value_(value), path_(path), clock_hz_(clock_hz) {}

  bool has(Name name) const { return value_.find(name) != nullptr; }
  const Value& value(Name name) const { return *value_.find(name); }
  const Value& value() const { return value_; }
  const KeyPath& path() const { return path_; }

  Section section(Name name) const { return {*key_.find_child(name), value(name), path_.child(name), clock_hz_}; }
  Section item(std::size_t index) const { return {key_, value_.entries()[index].value, path_.item(index), clock_hz_}; }
  std::size_t items() const { return value_.entries().size(); }

  std::string text(Name name) const { return has(name) ? value(name).text() : std::string(); }
  bool flag(Name name) const { return value(name).text() == "true"; }
  std::uint64_t count(Name name) const { return parse_count(value(name).text()); }
  std::uint32_t count32(Name name) const { return static_cast<std::uint32_t>(count(name)); }
  std::uint64_t size(Name name) const { return parse_size(value(name).text()); }
  std::string file(Name name) const { return has(name) ? read(name, usable_path) : std::string(); }

  hw::Cycles time(Name name) const {
    return read(name, [&](const std::string& text) { return parse_time(text, clock_hz_); });
  }

  hw::Period period(Name name) const {
    return read(name, [&](const std::string& text) { return parse_period(text, clock_hz_); });
  }

  template <class Number>
  std::vector<Number> counts(Name name) const {
    std::vector<Number> numbers;
    for (const Value::Entry& entry : value(name).entries()) {
      numbers.push_back(static_cast<Number>(parse_count(entry.value.text())));
    }
    return numbers;
  }

  template <class Enum>
  Enum word(Name name) const {
    const Key& key = *key_.find_child(name);
    return static_cast<Enum>(key.find_word(value(name).text()) - key.words.data());
  }

  template <class Parse>
  std::invoke_result_t<Parse, std::string> read(Name name, const Parse& parse) const {
    try {
      return parse(value(name).text());
    } catch (const hw::InputError& error) {
      fail(name, error.what());
    }
  }

  // A default has no place of its own, so the message points at its section.
  [[noreturn]] void fail(Name name, std::string_view message) const {
    path_.child(name).fail(has(name) && !value(name).origin().is_default() ? value(name) : value_, message);
  }

 private:
  const Key& key_;
  const Value& value_;
  KeyPath path_;
  std::uint64_t clock_hz_;
};

bool is_power_of_two(std::uint64_t number) { return number != 0 && (number & (number - 1)) == 0; }

hw::PagingConfig build_paging(const Section& mmu) {
  hw::PagingConfig paging;
  paging.format = mmu.text("format");
  const std::uint64_t page_size = mmu.size("page_size");
  if (!is_power_of_two(page_size)) {
    mmu.fail("page_size", fmt::format("{} is not a power of two; give one, such as 4KiB", mmu.text("page_size")));
  }
  paging.page_bits = static_cast<unsigned>(__builtin_ctzll(page_size));
  if (mmu.has("levels")) paging.levels = mmu.counts<unsigned>("levels");
  if (mmu.has("physical_bits")) paging.physical_bits = mmu.count32("physical_bits");
  return paging;
}

// The format's message starts with the key at fault. This adds where that key was given.
std::unique_ptr<hw::PteFormat> make_format(const hw::PagingConfig& paging, const Section& root) {
  try {
    return hw::make_pte_format(paging);
  } catch (const hw::InputError& error) {
    const std::string_view message = error.what();
    const Value* culprit = root.value().find_path(message.substr(0, message.find(':')));
    if (!culprit || culprit->origin().is_default()) culprit = &root.value("mmu");
    throw hw::InputError(culprit->origin().place(message));
  }
}

hw::TlbConfig build_tlb(const Section& section) {
  hw::TlbConfig tlb;
  tlb.entries = section.count32("entries");
  tlb.ways = section.has("ways") && tlb.entries > 0 ? section.count32("ways") : 0;
  if (tlb.ways != 0 && tlb.entries % tlb.ways != 0) {
    section.fail("ways", fmt::format("{} ways do not divide {} entries; change either, or set ways to null for a fully "
                                     "associative TLB",
                                     tlb.ways, tlb.entries));
  }
  tlb.replacement = section.word<hw::Replacement>("replacement");
  tlb.latency = section.time("latency");
  tlb.asid = section.flag("asid");
  return tlb;
}

std::vector<std::uint32_t> build_walk_cache(const Section& section, const hw::TableLayout& layout) {
  std::vector<std::uint32_t> entries = section.counts<std::uint32_t>("entries");
  // A list for the smallest pages still serves when superpages end the walk early.
  if (entries.size() > 1 && entries.size() == layout.levels.size() - 1) entries.resize(layout.leaf_level);
  if (entries.size() > 1 && entries.size() != layout.leaf_level) {
    section.fail("entries",
                 fmt::format("there are {} numbers, but these {} tables have {} upper levels; give one number "
                             "for each, or one for all",
                             entries.size(), layout.name, layout.leaf_level));
  }
  if (std::all_of(entries.begin(), entries.end(), [](std::uint32_t count) { return count == 0; })) entries.clear();
  return entries;
}

hw::MmuConfig build_mmu(const Section& section, const hw::PagingConfig& paging, const hw::TableLayout& layout) {
  hw::MmuConfig mmu;
  mmu.paging = paging;
  mmu.ad_bits = section.word<hw::DoneBy>("ad_bits");
  mmu.refill = section.word<hw::DoneBy>("refill");
  mmu.tlb = build_tlb(section.section("tlb"));
  if (section.has("itlb")) mmu.itlb = build_tlb(section.section("itlb"));
  if (section.has("l2_tlb")) mmu.l2_tlb = build_tlb(section.section("l2_tlb"));
  if (section.has("walk_cache")) mmu.walk_cache = build_walk_cache(section.section("walk_cache"), layout);
  if (mmu.refill == hw::DoneBy::Software && (mmu.tlb.entries == 0 || (mmu.itlb && mmu.itlb->entries == 0))) {
    section.fail("refill", "a software refill needs a TLB to fill; give it entries, or set refill to hardware");
  }
  return mmu;
}

hw::MemoryConfig build_memory(const Section& section, const hw::PteFormat& format) {
  const std::uint64_t page_size = 1ULL << format.layout().page_bits;
  const Name given = section.has("size") ? "size" : "frames";
  if (section.has("size") && section.size("size") % page_size != 0) {
    section.fail("size", fmt::format("{} is not a whole number of {} pages; round it, or give memory.frames",
                                     section.text("size"), spell_size(page_size)));
  }
  const std::uint64_t frames = section.has("size") ? section.size("size") / page_size : section.count("frames");
  if (frames > kMaxFrames) {
    section.fail(given, fmt::format("{} frames are over the limit of 2^28; use less memory, or larger pages", frames));
  }
  if (const std::uint64_t most = hw::max_frames(format); frames > most) {
    section.fail(given, fmt::format("{} can address at most {} frames of {} beside its page tables, not {}; use less "
                                    "memory, or another mmu.format",
                                    format.layout().name, most, spell_size(page_size), frames));
  }
  return {static_cast<std::uint32_t>(frames), section.time("latency")};
}

hw::CacheConfig build_cache(const Section& section) {
  const hw::CacheConfig cache{section.size("size"), section.count32("ways"),
                              static_cast<std::uint32_t>(section.size("line")), section.time("latency")};
  if (!is_power_of_two(cache.line)) {
    section.fail("line", fmt::format("{} is not a power of two; give one, such as 64B", section.text("line")));
  }
  if (const std::uint64_t set_size = std::uint64_t{cache.ways} * cache.line; cache.size % set_size != 0) {
    section.fail("size", fmt::format("{} is not a whole number of sets; give a multiple of ways x line, which is {}",
                                     section.text("size"), spell_size(set_size)));
  }
  if (cache.size / cache.line > kMaxCacheLines) {
    section.fail("size", fmt::format("{} is over the limit of 2^24 lines; give at most {}, or longer lines",
                                     section.text("size"), spell_size(std::uint64_t{kMaxCacheLines} * cache.line)));
  }
  return cache;
}

void add_mechanics(const Section& section, std::uint64_t clock_hz, hw::DiskConfig& disk) {
  constexpr std::uint64_t kSecondsInMinute = 60;
  disk.track_seek = section.time("track_seek");
  disk.full_seek = section.time("full_seek");
  if (disk.full_seek < disk.track_seek) {
    section.fail("full_seek",
                 fmt::format("{} is less than the seek to the next track, {}; raise it, or lower track_seek",
                             section.text("full_seek"), section.text("track_seek")));
  }
  disk.rotation =
      section.has("rpm") ? time_at_rate(kSecondsInMinute, section.count("rpm"), clock_hz) : section.time("rotation");
  disk.track_size = section.size("track_size");
  disk.tracks = section.count("tracks");
  disk.order = section.word<hw::DiskConfig::Order>("order");
}

hw::DiskConfig build_disk(const Section& section, std::uint64_t page_size, std::uint64_t clock_hz) {
  using Model = hw::DiskConfig::Model;
  hw::DiskConfig disk;
  disk.model = section.word<Model>("model");
  if (section.has("size")) disk.size = section.size("size");
  if (disk.model == Model::Fixed) disk.latency = section.time("latency");
  if (disk.model == Model::Hdd) add_mechanics(section, clock_hz, disk);
  if (disk.model == Model::Ssd) {
    disk.read_latency = section.time("read_latency");
    disk.write_latency = section.time("write_latency");
    disk.channels = section.count32("channels");
  }
  if (section.has("transfer")) disk.transfer = section.time("transfer");
  if (section.has("bandwidth")) {
    disk.transfer = section.read(
        "bandwidth", [&](const std::string& text) { return time_at_rate(page_size, parse_bandwidth(text), clock_hz); });
  }
  return disk;
}

hw::BoardConfig build_hardware(const Section& root, std::uint64_t clock_hz) {
  hw::BoardConfig board;
  board.clock_hz = clock_hz;
  board.seed = root.count("seed");
  const hw::PagingConfig paging = build_paging(root.section("mmu"));
  const std::unique_ptr<hw::PteFormat> format = make_format(paging, root);
  board.mmu = build_mmu(root.section("mmu"), paging, format->layout());
  board.memory = build_memory(root.section("memory"), *format);
  const Section caches = root.section("caches");
  for (std::size_t index = 0; index < caches.items(); ++index) board.caches.push_back(build_cache(caches.item(index)));
  board.disk = build_disk(root.section("disk"), 1ULL << paging.page_bits, clock_hz);
  return board;
}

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
  kernel.tick = section.period("tick");
  kernel.quantum = section.period("quantum");
  kernel.flush_on_clear = section.flag("flush_on_clear");
  kernel.first_touch = section.word<os::KernelConfig::FirstTouch>("first_touch");
  kernel.on_violation = section.word<os::KernelConfig::OnViolation>("on_violation");
  kernel.read_ahead = section.count32("read_ahead");
  const Section costs = section.section("costs");
  kernel.costs = {costs.time("fault"), costs.time("bit_fault"),  costs.time("refill"),
                  costs.time("scan"),  costs.time("invalidate"), costs.time("switch")};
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

void add_trace(const Section& section, WorkloadSpec& spec) {
  spec.kind = WorkloadSpec::Kind::Trace;
  spec.trace = section.file("trace");
  if (section.text("format") != "auto") spec.format = section.text("format");
  if (section.text("radix") != "auto") spec.radix = section.count32("radix");
  spec.process_column = section.flag("process_column");
  spec.split_accesses = section.flag("split_accesses");
  spec.skip_bad_lines = section.flag("skip_bad_lines");
}

WorkloadSpec build_workload(const Section& section) {
  WorkloadSpec spec;
  spec.name = section.text("name");
  spec.key = section.path().text();
  if (section.has("pattern")) spec.pattern = build_choice(section, "pattern", patterns());
  if (section.has("refs")) spec.kind = WorkloadSpec::Kind::Refs;
  if (section.has("trace")) add_trace(section, spec);
  spec.refs = sourced(section, "refs");
  spec.warmup = section.count("warmup");
  if (section.has("references")) spec.references = section.count("references");
  if (spec.references && spec.warmup >= *spec.references) {
    section.fail("warmup", fmt::format("it would take all {} references; lower it, or raise references, which includes "
                                       "the warm-up",
                                       *spec.references));
  }
  spec.preload = sourced(section, "preload");
  spec.locked = sourced(section, "locked");
  spec.read_only = sourced(section, "read_only");
  spec.unmapped = sourced(section, "unmapped");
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
  return workloads;
}

}  // namespace

Config build_config(Value resolved) {
  const std::uint64_t clock_hz = Section(config_keys(), resolved, {}, 0).section("cpu").read("clock", parse_frequency);
  const Section root(config_keys(), resolved, {}, clock_hz);
  Config config;
  config.hardware = build_hardware(root, clock_hz);
  config.kernel = build_kernel(root.section("os"), config.hardware.memory.frames);
  config.workloads = build_workloads(root);
  config.backing_store = root.section("disk").file("backing_store");
  config.resolved = std::make_shared<Value>(std::move(resolved));
  return config;
}

}  // namespace mmusim::sim
