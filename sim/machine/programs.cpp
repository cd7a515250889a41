#include "sim/machine/programs.h"

#include <algorithm>

#include "hw/fast/blocks.h"
#include "sim/workload/address_string.h"
#include "sim/workload/reference_string.h"
#include "sim/workload/start_state.h"

namespace mmusim::sim {
namespace {

// A mark counts the items before it, and an item such as c*7 is several references.
template <class Items>
std::vector<std::uint64_t> references_before(const std::vector<std::size_t>& marks, const Items& items) {
  std::vector<std::uint64_t> counts;
  std::uint64_t references = 0;
  std::size_t item = 0;
  for (const std::size_t mark : marks) {
    while (item < mark) references += items[item++].repeats;
    counts.push_back(references);
  }
  return counts;
}

// For each `|` of a string of pages or addresses, how many references come before it.
std::vector<std::uint64_t> tick_marks(const WorkloadSpec& spec) {
  if (spec.refs_are_addresses) {
    const AddressString string = parse_addresses(spec.refs.text);
    return references_before(string.marks, string.items);
  }
  const ReferenceString string(spec.refs.text);
  return references_before(string.marks(), string.items());
}

// Adds every page that none of the program's regions holds to its unmapped ones.
void unmap_outside_regions(os::Program& program) {
  std::vector<os::Region> regions = program.regions;
  std::sort(regions.begin(), regions.end(), [](const os::Region& a, const os::Region& b) { return a.first < b.first; });
  std::uint64_t next = 0;
  for (const os::Region& region : regions) {
    if (region.first.value > next) program.unmapped.add(hw::Page{next}, hw::Page{region.first.value - 1});
    next = std::max(next, region.last.value + 1);
  }
  program.unmapped.add(hw::Page{next}, hw::Page{hw::kUnlimited});
}

void apply_layout(const StartLayout& layout, os::Program& program) {
  if (layout.forked) {
    program.regions.clear();
    program.preload.clear();
    program.start_states.clear();
  }
  program.regions.insert(program.regions.end(), layout.regions.begin(), layout.regions.end());
  if (layout.only_regions) unmap_outside_regions(program);
  for (const hw::Page page : program.preload) {
    if (!program.unmapped.contains(page)) continue;
    throw hw::InputError("preload",
                         "page " + std::to_string(page.value) +
                             " is outside the areas of a process; preload only pages that every process has");
  }
}

}  // namespace

class Programs::CountedSource final : public hw::ReferenceSource, public os::SystemCallSource {
 public:
  CountedSource(Programs& owner, std::unique_ptr<hw::ReferenceSource> source)
      : owner_(owner), source_(std::move(source)), calls_(dynamic_cast<os::SystemCallSource*>(source_.get())) {}

  hw::Span<hw::Reference> next_batch() override {
    const std::uint64_t unseen = runs_ ? runs_->served : 0;
    const hw::Span<hw::Reference> batch = source_->next_batch();
    runs_ = source_->runs_after_batch();
    owner_.report_progress(unseen + batch.size());
    return batch;
  }
  hw::BlockRuns* runs_after_batch() override { return runs_; }
  hw::Span<os::SystemCall> calls_before_batch() override {
    return calls_ ? calls_->calls_before_batch() : hw::Span<os::SystemCall>{};
  }

 private:
  Programs& owner_;
  std::unique_ptr<hw::ReferenceSource> source_;
  os::SystemCallSource* calls_;  // The same source, if it has any.
  hw::BlockRuns* runs_ = nullptr;
};

Programs::Programs(const Config& config, const Workloads& workloads, const RunOptions& options)
    : workloads_(workloads), options_(options), survey_(config, programs_) {
  const bool reads_twice =
      (config.kernel.policy.info->needs & os::kNeedsFuture) || config.kernel.allocation.info->needs_sizes;
  for (std::size_t index = 0; index < workloads.size(); ++index) {
    Workload& workload = *workloads[index];
    if (reads_twice) workload.allow_rereading();
    const std::size_t first = programs_.size();
    add_processes(config, config.workloads.at(index), workload);
    const bool with_calls = follows_calls(config.workloads[index], workload);
    if (reads_twice) survey_.read(*workload.open(), first, with_calls);
    sources_.push_back(std::make_unique<CountedSource>(*this, workload.open()));
    for (std::size_t id = first; id < programs_.size(); ++id) {
      programs_[id].references = sources_.back().get();
      if (with_calls) programs_[id].calls = sources_.back().get();
    }
  }
}

Programs::~Programs() = default;

void Programs::add_processes(const Config& config, const WorkloadSpec& spec, Workload& workload) {
  const PageLists& lists = workload.page_lists();
  os::Program program{nullptr, spec.warmup, lists.preload, lists.locked, lists.read_only, lists.unmapped};
  program.start_states = start_states(spec);
  if (config.kernel.ticks_at_marks) program.tick_marks = tick_marks(spec);
  for (const RegionSpec& given : spec.regions) program.regions.push_back(given.region);
  const std::size_t count = std::max<std::size_t>(workload.process_ids().size(), 1);
  for (std::size_t process = 0; process < count; ++process) {
    apply_layout(workload.start_layout(process), programs_.emplace_back(program));
  }
}

void Programs::report_progress(std::uint64_t references) {
  constexpr std::uint64_t kReferencesPerReport = 1 << 16;
  fetched_ += references;
  if (!options_.on_progress || fetched_ < next_report_) return;
  next_report_ = fetched_ + kReferencesPerReport;
  std::optional<double> done = 0;
  for (const auto& workload : workloads_) {
    const std::optional<double> share = workload->progress();
    done = done && share ? std::optional(*done + *share / static_cast<double>(workloads_.size())) : std::nullopt;
  }
  options_.on_progress(fetched_, done);
}

}  // namespace mmusim::sim
