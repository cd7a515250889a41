#include "tests/os/random_machine.h"

#include <fmt/format.h>

#include <algorithm>

#include "hw/pte/format.h"
#include "sim/workload/tables.h"

namespace mmusim::os {
namespace {

constexpr std::uint64_t kKibibyte = 1 << 10, kMebibyte = 1 << 20;

// The entries that are not empty, with commas between them.
std::string with_commas(const std::vector<std::string>& entries) {
  std::string text;
  for (const std::string& entry : entries) {
    if (!entry.empty()) text += (text.empty() ? "" : ", ") + entry;
  }
  return text;
}

std::string yaml_map(const std::vector<std::string>& entries) { return "{" + with_commas(entries) + "}"; }
std::string yaml_list(const std::vector<std::string>& entries) { return "[" + with_commas(entries) + "]"; }
std::string yaml_key(std::string_view name, const std::string& value) { return std::string(name) + ": " + value; }
std::string yaml_key(std::string_view name, std::uint64_t value) { return yaml_key(name, std::to_string(value)); }
std::string only_if(bool condition, const std::string& text) { return condition ? text : ""; }

}  // namespace

std::string RandomMachine::yaml() {
  const PolicyInfo& policy = policies()[random_.below(policies().size())];
  const Work rare[] = {Work::Strings, Work::Addresses, Work::Column};
  return machine(policy, one_in(6) ? rare[random_.below(std::size(rare))] : Work::Patterns);
}

std::string RandomMachine::sharing_yaml(const PolicyInfo& policy) {
  if (one_in(12)) return machine(policy, Work::Lab);
  return machine(policy, (policy.needs & kNeedsFuture) != 0 || one_in(2) ? Work::OneScript : Work::Scripts);
}

std::string RandomMachine::long_yaml(const std::vector<std::string>& recordings) {
  long_ = true;
  recordings_ = recordings;
  const std::pair<Work, std::size_t> weights[] = {{Work::Patterns, 10}, {Work::Strings, 1},  {Work::Addresses, 1},
                                                  {Work::Scripts, 3},   {Work::Programs, 5}, {Work::SlowLoop, 2},
                                                  {Work::OneScript, 7}, {Work::Column, 1},   {Work::Lab, 1}};
  std::vector<Work> urn;
  for (const auto& [work, weight] : weights) urn.insert(urn.end(), weight, work);
  return machine(policies()[seed_ % policies().size()], urn[random_.below(urn.size())]);
}

std::string RandomMachine::machine(const PolicyInfo& policy, Work work) {
  policy_ = &policy;
  work_ = work;
  choose_paging();
  choose_sizes();
  const bool by_size = one_in(4);
  return yaml_map({
      yaml_key("seed", seed_),
      sometimes(3, yaml_key("cpu", yaml_map({yaml_key("clock", one_of({"250MHz", "2500MHz", "3GHz"}))}))),
      // A clocked run has an edge for each cycle of an access, so the latency is short.
      yaml_key("memory", yaml_map({by_size ? yaml_key("size", frames_ * page_size_) : yaml_key("frames", frames_),
                                   yaml_key("latency", std::to_string(between(1, long_ ? 80 : 4)) + "ns")})),
      yaml_key("mmu", mmu()),
      caches(),
      yaml_key("disk", disk()),
      yaml_key("os", kernel()),
      yaml_key("processes", workloads()),
  });
}

// The format and the page size. Verifying a fault takes time in proportion to the page, so large pages are rare.
void RandomMachine::choose_paging() {
  const bool generic = work_ == Work::Addresses || one_in(3);
  const hw::PteFormatInfo& format =
      generic ? hw::find_pte_format("generic") : hw::pte_formats()[random_.below(hw::pte_formats().size())];
  paging_.format = format.name;
  paging_.page_bits = format.smallest_page_bits;
  if (format.name == "generic") {
    paging_.page_bits = long_ ? between(4, 13) : 6;
    if (work_ == Work::Programs) paging_.page_bits = between(9, 13);
    for (std::uint64_t lower = random_.below(4); lower > 0; --lower) paging_.levels.push_back(between(1, 4));
    const unsigned root_bits = work_ == Work::Programs ? 30 : between(long_ ? 16 : 7, 20);
    if (!paging_.levels.empty()) paging_.levels.insert(paging_.levels.begin(), root_bits);
  }

  const auto tables = hw::make_pte_format(paging_);
  const std::vector<hw::TableLayout::Level>& levels = tables->layout().levels;
  address_bits_ = levels.front().shift + levels.front().bits - 1;  // The upper half may need its sign extended.
  upper_levels_ = levels.size() - 1;
  for (std::size_t level = upper_levels_; level-- > tables->highest_leaf();) {
    larger_sizes_.push_back(1ULL << levels[level].shift);
  }
  page_size_ = 1ULL << paging_.page_bits;

  // --verify takes pages of at most 1GiB, and only the slow loop is quick enough with more than 4MiB.
  const bool superpages = format.name != "generic" && (work_ == Work::SlowLoop || (long_ && one_in(25)));
  const std::uint64_t largest = work_ == Work::SlowLoop ? 1024 * kMebibyte : 4 * kMebibyte;
  while (superpages && !larger_sizes_.empty() && larger_sizes_.front() <= largest) {
    page_size_ = larger_sizes_.front();
    larger_sizes_.erase(larger_sizes_.begin());
    --upper_levels_;
    if (one_in(2)) break;
  }
  if (work_ == Work::Addresses && one_in(2)) {
    page_size_ = between(page_size_ / 2 + 1, page_size_);
    larger_sizes_.clear();
  }
}

// The processes, the allocation, the frames and the references, which must all fit each other.
void RandomMachine::choose_sizes() {
  const bool has_calls = work_ == Work::OneScript || work_ == Work::Scripts || work_ == Work::Programs;
  // OPT takes no file that two quotas share, and scheduled processes must have quotas under it.
  const bool alone = work_ == Work::SlowLoop || (needs_future() && has_calls && !in_order());
  processes_ = most_alive_ = alone ? 1 : between(1, work_ == Work::Programs ? 3 : 6);
  const auto fits = [&](const AllocationInfo& row) {
    // A proportional quota can be one frame, which is too few for a copy.
    if (row.needs_sizes && has_calls && processes_ > 1) return false;
    return !needs_future() || processes_ == 1 || row.local == !in_order() || work_ == Work::Column;
  };
  do {
    allocation_ = one_in(4) ? find_allocation("global") : &allocations()[random_.below(allocations().size())];
  } while (!fits(*allocation_));
  if (long_ && work_ == Work::OneScript && processes_ > 1) processes_ += random_.below(allocation_->local ? 6 : 250);

  const bool costly = page_size_ >= kMebibyte;
  const bool large = long_ && !costly;
  least_quota_ = large ? one_of({4, 8, 16, 16, 32, 64, 256}) : has_calls ? 4 : 3;
  if (work_ == Work::Programs && large) least_quota_ = one_of({12, 24, 48, 96, 256});
  frames_ = least_quota_ * (allocation_->local ? processes_ : most_alive_) + random_.below(10);
  pages_ = large ? between(least_quota_ + 4, 4 * least_quota_) : between(6, 18);

  const bool releases_pages = allocation_->name == "working-set" || allocation_->name == "pff-interval";
  if (!larger_sizes_.empty() && !releases_pages && !needs_future() && one_in(paging_.levels.empty() ? 3 : 2)) {
    const std::uint64_t size = larger_sizes_[larger_sizes_.size() > 1 && !paging_.levels.empty() && one_in(3) ? 1 : 0];
    const std::uint64_t parts = size / page_size_;
    if (size <= (long_ ? 32 : 2) * kMebibyte) {
      huge_page_size_ = size;
      frames_ += parts * (large && parts <= 512 ? between(1, 3) : 1);
      if (large && one_in(2)) pages_ += 2 * parts;
    }
  }
  zero_first_ = huge_page_size_ != 0 || page_size_ > 4 * kMebibyte || one_in(3);
  kills_ = one_in(long_ ? 10 : 3);

  hot_pages_ = between(1, least_quota_ - 1);
  if (large) stray_chances_ = one_of({5, 30, 30, 200, 200});
  references_ = work_ == Work::OneScript ? between(40, 200) : processes_ * between(30, 280);
  if (large || work_ == Work::SlowLoop) references_ = long_length();
}

// Machines that are quick to verify run longest. Reading text is slow, and so are many faults on large pages.
std::uint64_t RandomMachine::long_length() {
  const bool reads_text = work_ == Work::Scripts || in_order();
  const bool thrashes = policy_->name == "lifo" || policy_->name == "mru" || policy_->name == "mfu" ||
                        (stray_chances_ < 10 && work_ != Work::Programs);
  std::uint64_t doublings = reads_text ? between(0, 3) : between(2, 4);
  if (thrashes || (page_size_ > 8 * kKibibyte && work_ != Work::SlowLoop)) doublings /= 3;
  return between(130'000, 250'000) << doublings;
}

// Some of the options of a policy or a pattern. A share is at most a half, so that two of them fit together.
std::string RandomMachine::options(const std::vector<OptionSpec>& specs) {
  std::vector<std::string> entries;
  for (const OptionSpec& spec : specs) {
    if (spec.name == "pages" || spec.name == "rows" || spec.name == "columns" || one_in(2)) continue;
    const auto least = static_cast<std::uint64_t>(spec.min);
    std::uint64_t most = std::min(static_cast<std::uint64_t>(spec.max), least + one_of({3, 40, 2000}));
    if (spec.name == "hand") most = allocation_->local ? 0 : frames_ - 1;
    if (spec.name == "working_set" || spec.name == "element_size") most = std::min<std::uint64_t>(most, 6);
    if (spec.type == OptionSpec::Type::Count) entries.push_back(yaml_key(spec.name, between(least, most)));
    if (spec.type == OptionSpec::Type::Flag) entries.push_back(yaml_key(spec.name, one_of({"true", "false"})));
    if (spec.type == OptionSpec::Type::Word) {
      entries.push_back(yaml_key(spec.name, std::string(spec.words[random_.below(spec.words.size())])));
    }
    if (spec.type == OptionSpec::Type::Real) {
      const double value = spec.min + random_.fraction() * std::min(spec.max - spec.min, 4.0) / 2;
      entries.push_back(fmt::format("{}: {:.2f}", spec.name, value));
    }
  }
  return with_commas(entries);
}

std::string RandomMachine::mmu() {
  const std::string& format = paging_.format;
  const bool is_nested = hw::find_pte_format(format).make_host != nullptr && one_in(2);
  const bool software_refill = !is_nested && one_in(6);
  const bool has_width = format.substr(0, 6) == "x86-64" || format.substr(0, 3) == "arm";
  const std::uint64_t large_size = huge_page_size_ != 0 ? huge_page_size_ : page_size_ >= kMebibyte ? page_size_ : 0;
  return yaml_map({
      yaml_key("format", format),
      yaml_key("page_size", page_size_),
      only_if(!paging_.levels.empty(), fmt::format("levels: [{}]", fmt::join(paging_.levels, ", "))),
      only_if(has_width, sometimes(2, yaml_key("physical_bits", between(40, 48)))),
      only_if(format.substr(0, 3) == "x86", sometimes(2, "invlpg_flushes_walk_cache: true")),
      only_if(software_refill, "refill: software"),
      sometimes(3, "ad_bits: software"),
      yaml_key("tlb", tlb(!software_refill, large_size)),
      sometimes(2, yaml_key("itlb", tlb(!software_refill, large_size))),
      sometimes(2, yaml_key("l2_tlb", tlb(true, large_size))),
      walk_cache(upper_levels_),
      is_nested ? nested() : "",
  });
}

std::string RandomMachine::nested() {
  const std::uint64_t host_page_size = one_of({4 * kKibibyte, 4 * kKibibyte, 2 * kMebibyte, 1024 * kMebibyte});
  return yaml_key("nested", yaml_map({yaml_key("page_size", host_page_size),
                                      sometimes(2, yaml_key("tlb", tlb(true, 0))), walk_cache(1)}));
}

// `large_page_size` is a size of page that the machine uses, or 0 if any size will do for a second array.
std::string RandomMachine::tlb(bool may_be_empty, std::uint64_t large_page_size) {
  if (may_be_empty && one_in(long_ ? 20 : 8)) return "{entries: 0}";
  const std::string replacement = one_of({"lru", "lru", "fifo", "random", "plru"});
  const bool has_large = one_in(large_page_size != 0 ? 2 : 8);
  if (large_page_size == 0) large_page_size = one_of({2 * kMebibyte, 1024 * kMebibyte});
  const std::string large = yaml_map({yaml_key("page_size", large_page_size), tlb_shape(replacement == "plru")});
  return yaml_map({tlb_shape(replacement == "plru"), yaml_key("replacement", replacement),
                   sometimes(2, yaml_key("latency", nanoseconds(2))), sometimes(4, "asid: false"),
                   only_if(has_large, yaml_key("large", yaml_list({large})))});
}

std::string RandomMachine::tlb_shape(bool power_of_two) {
  std::uint64_t ways = power_of_two ? 1 << random_.below(4) : between(1, 6);
  if (one_in(2)) return with_commas({yaml_key("entries", ways * between(1, long_ ? 16 : 3)), yaml_key("ways", ways)});
  ways <<= random_.below(long_ || one_in(4) ? 5 : 2);
  return yaml_key("entries", ways);
}

std::string RandomMachine::walk_cache(std::size_t upper_levels) {
  if (upper_levels == 0 || one_in(3)) return "";
  std::vector<std::string> entries(one_in(2) ? 1 : upper_levels);
  for (std::string& count : entries) count = one_of({"0", "1", "1", "2", "4", "16"});
  return yaml_key("walk_cache", yaml_map({yaml_key("entries", yaml_list(entries))}));
}

std::string RandomMachine::cache(std::uint64_t most_sets) {
  const std::uint64_t ways = one_of({1, 2, 2, 3, 4, 8, 64}), line = 8 << random_.below(5);
  return yaml_map({yaml_key("size", between(1, most_sets) * ways * line), yaml_key("ways", ways),
                   yaml_key("line", line), yaml_key("latency", nanoseconds(3))});
}

std::string RandomMachine::caches() {
  // Replacing a page drops each of its lines from the caches.
  if (page_size_ > 4 * kMebibyte || random_.below(5) < 2) return "";
  const std::uint64_t most_sets = long_ ? 32 : 4;
  std::vector<std::string> levels(between(1, 3));
  for (std::size_t level = 0; level < levels.size(); ++level) levels[level] = cache(most_sets << level);
  return with_commas({yaml_key("caches", yaml_list(levels)), sometimes(2, yaml_key("icache", cache(most_sets)))});
}

std::string RandomMachine::disk() {
  const std::string speed = one_of({"", "bandwidth: 3GB/s", "bandwidth: 500MB/s", "transfer: 300ns", "transfer: 2us"});
  std::string model;
  if (one_in(2)) {
    disk_nanoseconds_ = one_of({0, 40, 3000, 3000, 100'000});
    model = with_commas({fmt::format("latency: {}ns", disk_nanoseconds_),
                         sometimes(3, yaml_key("write_latency", nanoseconds(2 * disk_nanoseconds_)))});
  } else if (one_in(2)) {
    disk_nanoseconds_ = 50'000;
    model =
        with_commas({"model: ssd", speed, yaml_key("channels", between(1, 8)),
                     yaml_key("read_latency", nanoseconds(80'000)), yaml_key("write_latency", nanoseconds(80'000))});
  } else {
    disk_nanoseconds_ = 8'000'000;
    model = with_commas({"model: hdd", speed, sometimes(2, "order: elevator"),
                         one_of({"", "rpm: 15000", "rotation: 1ms", "rotation: 5ms"}),
                         sometimes(2, "track_seek: 200us"), sometimes(2, "full_seek: 3ms"),
                         yaml_key("track_size", std::max<std::uint64_t>(page_size_ * between(1, 16), 16)),
                         sometimes(2, yaml_key("tracks", between(1, 300)))});
  }

  // The swap disk has room for a few times the pages in use, so a long run that leaks slots fills it.
  const std::uint64_t swap_size = 4 * most_alive_ * ((pages_ + 16) * page_size_ + 3 * huge_page_size_);
  std::string store;
  if (!zero_first_ && work_ != Work::Addresses && one_in(6)) {
    std::string bytes(std::min(pages_ * page_size_ / 2 + 3, long_ ? kMebibyte : 8 * kKibibyte), '\0');
    for (char& byte : bytes) byte = static_cast<char>(random_.next());
    store = yaml_key("backing_store", file_of(bytes));
  }
  return yaml_map({model, store, only_if(work_ != Work::Programs, sometimes(2, yaml_key("size", swap_size)))});
}

std::string RandomMachine::kernel() {
  const std::uint64_t low = between(1, std::max<std::uint64_t>(least_quota_ / 8, 2));
  const std::string pageout = yaml_map({yaml_key("low", low), yaml_key("high", between(low, least_quota_ / 2 + 1))});
  const std::string load_control = yaml_map({yaml_key("window", between(5, long_ ? 2000 : 30)),
                                             yaml_key("turn", one_of({"5us", "50us", long_ ? "100ms" : "1ms"}))});
  return yaml_map({
      yaml_key("policy", yaml_map({yaml_key("name", std::string(policy_->name)), options(policy_->options)})),
      yaml_key("allocation", yaml_map({yaml_key("name", std::string(allocation_->name)), allocation()})),
      yaml_key("quantum", long_ && !one_in(4) ? one_of({"300 refs", "5000 refs", "20us", "10ms"})
                                              : one_of({"1 refs", "17 refs", "90ns"})),
      yaml_key("tick", tick()),
      sometimes(2, yaml_key("costs", costs())),
      sometimes(3, yaml_key("pageout", pageout)),
      only_if(page_size_ <= 4 * kMebibyte, sometimes(3, yaml_key("read_ahead", between(1, long_ ? 6 : 3)))),
      only_if(!in_order(), sometimes(3, yaml_key("load_control", load_control))),
      sometimes(2, "flush_on_clear: false"),
      sometimes(3, "fault_before_violation: true"),
      only_if(huge_page_size_ != 0, yaml_key("huge_pages", yaml_map({yaml_key("size", huge_page_size_)}))),
      only_if(zero_first_, "first_touch: zero"),
      only_if(kills_, "on_violation: kill"),
  });
}

// The options of the allocation.
std::string RandomMachine::allocation() {
  const std::uint64_t window = long_ ? between(100, 3000) : between(3, 15);
  if (allocation_->name == "working-set") return yaml_key("window", window);
  if (allocation_->name == "pff-interval") return yaml_key("interval", window / 3);
  if (allocation_->name == "pff") {
    return with_commas({yaml_key("window", window), yaml_key("step", between(1, 3)),
                        long_ ? one_of({"", "high: 0.05, low: 0.01"}) : "high: 0.4, low: 0.2",
                        sometimes(2, yaml_key("initial", between(3, least_quota_)))});
  }
  if (allocation_->name != "fixed") return "";
  std::vector<std::uint64_t> quotas(processes_, least_quota_);
  quotas[random_.below(processes_)] += between(0, frames_ - least_quota_ * processes_);
  return fmt::format("frames: [{}]", fmt::join(quotas, ", "));
}

// A tick may look at every frame, so in a long run a larger memory has fewer of them.
std::string RandomMachine::tick() {
  if ((work_ == Work::Strings || work_ == Work::Addresses) && one_in(2)) return "marks";
  if (!long_) return one_of({"1 refs", "20 refs", "500us"});
  const std::uint64_t period = frames_ * between(1, 20);
  if (one_in(2)) return fmt::format("{} refs", period);
  return fmt::format("{}ns", period * (100 + disk_nanoseconds_ / 20));
}

std::string RandomMachine::costs() {
  std::vector<std::string> entries;
  for (const char* name : {"fault", "bit_fault", "refill", "scan", "invalidate", "switch"}) {
    entries.push_back(yaml_key(name, nanoseconds(long_ ? 200 : 6)));
  }
  for (const char* name : {"zero_fill", "copy"}) entries.push_back(yaml_key(name, nanoseconds(100)));
  return yaml_map(entries);
}

std::string RandomMachine::workloads() {
  std::vector<std::string> list;
  for (std::uint64_t left = in_order() ? 1 : processes_; left > 0;) {
    const std::uint64_t copies = one_in(4) ? between(1, left) : 1;
    const std::uint64_t share = in_order() ? references_ : references_ / processes_;
    const std::uint64_t references = between(share / 2 + 15, share * 3 / 2);
    left -= copies;
    // A run in which every process is killed during its warm-up would be refused.
    list.push_back(yaml_map({source(references), yaml_key("copies", copies), page_lists(),
                             only_if(!kills_, sometimes(3, yaml_key("warmup", between(1, long_ ? 29 : 10))))}));
  }
  return yaml_list(list);
}

// The keys that give a workload its references.
std::string RandomMachine::source(std::uint64_t references) {
  switch (work_) {
    case Work::Patterns:
      if (one_in(long_ ? 3 : 2))
        return program_trace(long_ ? std::min<std::uint64_t>(references, 200'000) : references);
      return with_commas({yaml_key("references", references), pattern()});
    case Work::Strings:
    case Work::Addresses:
      return reference_string(references);
    case Work::Scripts:
    case Work::OneScript:
      return script(references);
    case Work::Programs:
      return recording(references);
    case Work::SlowLoop: {
      const std::uint64_t visits = std::clamp<std::uint64_t>(1024 * kMebibyte / page_size_, 20, 400);
      return fmt::format("pattern: loop, pages: {}, per_page: {}, references: {}", pages_, references / visits,
                         references);
    }
    case Work::Column:
      return column_trace(references);
    case Work::Lab:
      break;
  }
  return lab_trace(references);
}

std::string RandomMachine::page_lists() {
  if (work_ == Work::Programs || work_ == Work::Lab || work_ == Work::SlowLoop) return "";
  const bool has_script = work_ == Work::Scripts || work_ == Work::OneScript;
  const bool may_have_one_frame = allocation_->needs_sizes && processes_ > 1;
  const bool may_share = !may_have_one_frame && (!needs_future() || !allocation_->local || processes_ == 1);
  const std::string locked = sometimes(3, one_of({"locked: [1]", "locked: [0]"}));
  const std::string refused =
      sometimes(4, one_of({"read_only: [2], unmapped: [4]", "read_only: 5..7", "unmapped: 8..9"}));
  const std::string preloaded = only_if(processes_ == most_alive_, sometimes(3, yaml_key("preload", preload())));
  const std::string mapped =
      only_if(may_share && (has_script || long_), sometimes(has_script ? 2 : 3, yaml_key("regions", regions())));
  // OPT takes no page of a file that is locked through only some of its mappings.
  const bool may_lock = !may_have_one_frame && !(needs_future() && (has_script || !mapped.empty()));
  return with_commas({only_if(may_lock, locked), refused, preloaded, mapped});
}

std::string RandomMachine::preload() {
  if (one_in(2)) return one_of({"'3'", "3w", "'3:r'", "'3:d'"});
  std::vector<std::string> pages;
  for (const char* page : {"3", "5"}) {
    pages.push_back(yaml_map({yaml_key("page", page), sometimes(2, "referenced: true"),
                              only_if(pages.empty(), sometimes(2, "dirty: true")), yaml_key("loaded", between(0, 99)),
                              yaml_key("used", between(100, 199)), sometimes(2, yaml_key("count", between(0, 9))),
                              one_of({"", "history: '0'", "history: '1'"})}));
    if (allocation_->needs_sizes) break;
  }
  return yaml_list(pages);
}

std::string RandomMachine::regions() {
  std::vector<std::string> list(between(1, 3));
  for (std::string& region : list) {
    const std::uint64_t first = random_.below(pages_), last = first + random_.below(pages_);
    // Page 3 may be preloaded dirty, so it is never read-only.
    region =
        yaml_map({fmt::format("pages: {}..{}", first, last), one_of({"", "file: f", "file: f, offset: 2", "file: g"}),
                  sometimes(2, "shared: true"), only_if(first > 3, sometimes(6, "read_only: true"))});
  }
  return yaml_list(list);
}

std::string RandomMachine::pattern() {
  const sim::PatternInfo& info = sim::patterns()[random_.below(sim::patterns().size())];
  // These have no locality, so in a long run they use few more pages than there are frames.
  const bool flat = info.name == "uniform" || info.name == "pointer-chase" || info.name == "loop";
  std::string size = yaml_key("pages", long_ && flat ? std::max<std::uint64_t>(least_quota_ * 9 / 8, 6) : pages_);
  if (info.name == "matrix" && one_in(2)) {
    size = with_commas({yaml_key("rows", between(2, pages_)), yaml_key("columns", between(1, page_size_ / 6))});
  }
  return with_commas({yaml_key("pattern", std::string(info.name)), size, options(info.options)});
}

// Like a real program: runs of fetches with data accesses among them. Some accesses cross the end of a page.
std::string RandomMachine::program_trace(std::uint64_t references) {
  fmt::memory_buffer lines;
  for (std::uint64_t made = 0, code = next_address(); made < references; ++made) {
    if (one_in(3)) {
      const char kind = "LLSM"[random_.below(4)];
      fmt::format_to(fmt::appender(lines), " {} {:08x},8\n", kind, next_address());
    } else {
      code = one_in(12) || (code + 3) % page_size_ < 3 ? next_address() : code + 3;
      fmt::format_to(fmt::appender(lines), "I  {:08x},3\n", code);
    }
  }
  return with_commas({"format: lackey", yaml_key("references", references),
                      yaml_key("trace", file_of(fmt::to_string(lines))), sometimes(3, "split_accesses: true")});
}

// A config has a limit on its size, so a long string repeats each of its items.
std::string RandomMachine::reference_string(std::uint64_t references) {
  const std::uint64_t most_repeats = 1 + references / 5000;
  std::string text;
  for (std::uint64_t made = 0; made < references;) {
    const std::uint64_t page = next_page(), repeats = between(1, most_repeats);
    text += std::to_string(work_ == Work::Addresses ? page * page_size_ + random_.below(page_size_) : page);
    text += sometimes(3, "w");
    text += repeats > 1 ? fmt::format("*{} ", repeats) : " ";
    text += sometimes(10, "| ");
    made += repeats;
  }
  return yaml_key(work_ == Work::Addresses ? "addresses" : "refs", "'" + text + "|'");
}

// The starts and the exits of processes are spread over the whole script. OPT takes no fork.
std::string RandomMachine::script(std::uint64_t references) {
  const std::uint64_t processes = in_order() ? processes_ : 1, call_chances = references > 5000 ? one_of({10, 200}) : 6;
  std::vector<std::uint64_t> alive{0};
  std::uint64_t started = 1, made = 0;
  std::string text = "p0: 0w\n";
  while (made < references || started < processes) {
    const std::uint64_t place = random_.below(alive.size());
    const bool start_is_due = started < processes && made * (processes + 1) >= started * references;
    text += fmt::format("p{}: ", alive[place]);
    if (alive.size() > 1 && (start_is_due ? alive.size() == most_alive_ : one_in(references / 4))) {
      alive.erase(alive.begin() + static_cast<std::ptrdiff_t>(place));
      text += "exit";
    } else if (start_is_due) {
      alive.push_back(started++);
      text += fmt::format(needs_future() || one_in(5) ? "0\np{}: 0" : "fork p{}", alive.back());
    } else if (one_in(call_chances)) {
      text += mapping_call();
    } else {
      for (std::uint64_t count = between(1, references > 5000 ? 60 : 6); count > 0; --count, ++made) {
        text += fmt::format_int(next_page()).c_str();
        text += one_in(3) ? "w " : " ";
      }
    }
    text += '\n';
  }
  if (text.size() > 16 * kKibibyte) return "format: script, trace: " + file_of(text);
  std::string quoted;
  for (const char letter : text) quoted += letter == '\n' ? "\\n" : std::string(1, letter);
  return "script: \"" + quoted + '"';
}

std::string RandomMachine::mapping_call() {
  const std::uint64_t first = random_.below(pages_), length = random_.below(one_in(10) ? pages_ : 5);
  std::string range = fmt::format("{}..{}", first, std::min(first + length, pages_ + 4));
  if (huge_page_size_ != 0 && one_in(long_ ? 30 : 4)) {
    // A whole aligned range, where a later fault can take a huge page again.
    const std::uint64_t parts = huge_page_size_ / page_size_;
    range = fmt::format("{}..{}", first / parts * parts, first / parts * parts + parts - 1);
  }
  if (one_in(3)) return "unmap " + range;
  std::string call = "map " + range + one_of({" anonymous", " file f", " file f offset 2", " file g"});
  call += sometimes(2, " shared");
  return call + sometimes(6, " read-only");
}

std::string RandomMachine::column_trace(std::uint64_t references) {
  fmt::memory_buffer lines;
  for (std::uint64_t made = 0, process = 0; made < references; ++made) {
    if (made < processes_) {
      process = made;
    } else if (one_in(20)) {
      process = random_.below(processes_);
    }
    const char kind = "RRWI"[random_.below(4)];
    fmt::format_to(fmt::appender(lines), "{} {:#x} {}\n", kind, next_address(), process);
  }
  return "format: addresses, process_column: true, trace: " + file_of(fmt::to_string(lines));
}

// The MMU lab's input, which alone has files with no name. Its processes exit at the end.
std::string RandomMachine::lab_trace(std::uint64_t references) {
  std::string text = fmt::format("{}\n", processes_);
  for (std::uint64_t process = 0; process < processes_; ++process) {
    const std::uint64_t split = between(1, pages_ - 4);
    text += fmt::format("3\n0 {} 0 0\n{} {} 0 1\n", split, split + 1, pages_ - 3);
    text += fmt::format("{0} {0} 1 {1}\n", pages_ - 2, random_.below(2));
  }
  for (std::uint64_t made = 0; made < references; ++made) {
    if (made < processes_ || one_in(20))
      text += fmt::format("c {}\n", made < processes_ ? made : random_.below(processes_));
    text += one_in(3) ? "w " : "r ";
    text += std::to_string(next_page()) + '\n';
  }
  for (std::uint64_t process = 0; process < processes_; ++process) text += fmt::format("c {0}\ne {0}\n", process);
  return "format: mmu-lab, trace: " + file_of(text);
}

// Under Valgrind, a program's addresses have 37 bits. Renumbering them loses the mappings.
std::string RandomMachine::recording(std::uint64_t references) {
  return with_commas({yaml_key("trace", recordings_.at(random_.below(recordings_.size()))),
                      yaml_key("references", references), only_if(address_bits_ < 37, "renumber: true"),
                      sometimes(10, "mappings: false"), sometimes(3, "split_accesses: true")});
}

std::uint64_t RandomMachine::next_page() {
  if (one_in(stray_chances_)) return random_.below(pages_);
  if (one_in(3000)) first_hot_ = random_.below(pages_ - hot_pages_);
  return first_hot_ + random_.below(hot_pages_);
}

// The pages lie in three places that are far apart, and so under different tables.
std::uint64_t RandomMachine::next_address() {
  const std::uint64_t page = next_page(), far = 1ULL << (std::min(address_bits_, 47U) - 2);
  return page % 3 * far + page * page_size_ + random_.below(page_size_);
}

std::string RandomMachine::file_of(const std::string& content) {
  const std::string name = std::to_string(++files_) + ".txt";
  folder_.write(name, content);
  return folder_.folder() / name;
}

}  // namespace mmusim::os
