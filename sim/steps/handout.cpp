#include "sim/steps/handout.h"

#include <fmt/core.h>

#include <numeric>

#include "sim/config/value.h"
#include "sim/report/summary.h"
#include "sim/steps/rules.h"
#include "sim/steps/start_table.h"
#include "sim/text/units.h"

namespace mmusim::sim {
namespace {

using fmt::format;

// Far more than anyone fills in. A larger blank table is not kept in memory, so its instructions cover only its start.
constexpr std::size_t kMostHeldCells = 100'000;

std::string heading_of(const Step& step) {
  if (!step.call.empty()) return format("After step {}: {}: {}", step.number, step.caller, step.call);
  // In the order of Step::Outcome.
  constexpr std::string_view kOutcomes[] = {"a hit", "a fault", "a reclaim", "a protection fault", "a shared fault"};
  std::string outcome(kOutcomes[static_cast<std::size_t>(step.outcome)]);
  if (step.copy_on_write)
    outcome = (step.outcome == Step::Outcome::Hit ? "" : outcome + " and ") + "a copy-on-write fault";
  const std::string what = format("{} page {}, {}", step.write ? "write" : "read", step.page, outcome);
  if (step.repeats == 1) return format("Step {}: {}", step.number, what);
  return format("Steps {} to {}: {} and then {}", step.number, step.number + step.repeats - 1, what,
                human_count(step.repeats - 1, "hit"));
}

std::string counts_of(const os::Usage& usage, std::uint64_t hits) {
  return format("{} in {} ({}), {}, {}, {}", human_count(usage.faults, "fault"),
                human_count(usage.mmu.references, "reference"), human_percent(Result::fault_rate(usage)),
                human_count(hits, "hit"), human_count(usage.evictions, "eviction"),
                human_count(usage.writebacks, "writeback"));
}

std::string tlb_counts_of(const os::Usage& usage) {
  const std::uint64_t hits = usage.mmu.first_level().hits;
  return format("The TLB hit on {} of {}.", human_count(hits), human_count(usage.mmu.references, "reference"));
}

void add_fidelity(std::vector<std::string>& lines, const Fidelity& fidelity) {
  lines.push_back(format("LRU has {}{}.", human_count(fidelity.lru_faults, "fault"),
                         fidelity.opt_faults ? ", and OPT " + human_count(*fidelity.opt_faults) : ""));
  lines.push_back(format("Victims that LRU would have picked: {} of {}. Mean rank: {}.",
                         human_count(fidelity.exact_victims), human_count(fidelity.victims),
                         human_number(fidelity.mean_victim_rank)));
  lines.push_back(format("{} hit in the TLB while R was clear, and so did not set it.",
                         human_count(fidelity.hidden_references, "reference")));
}

std::vector<std::string> totals_of(const Result& result, bool warmup, std::vector<std::uint64_t> hits) {
  const os::Statistics& statistics = result.statistics;
  const os::Usage& total = statistics.total;
  hits.resize(statistics.processes.size());
  const std::uint64_t all_hits = std::accumulate(hits.begin(), hits.end(), std::uint64_t{0});
  std::vector<std::string> lines{format("{}{}.", warmup ? "After the warm-up: " : "", counts_of(total, all_hits))};
  if (total.shared_faults > 0) lines.push_back(format("Also {}.", human_count(total.shared_faults, "shared fault")));
  if (total.cow_faults > 0) {
    lines.push_back(format("Also {}, of which {} copied a page.", human_count(total.cow_faults, "copy-on-write fault"),
                           human_count(total.cow_copies)));
  }
  for (std::size_t at = 0; statistics.processes.size() > 1 && at < statistics.processes.size(); ++at) {
    lines.push_back(
        format("Process {}: {}.", result.process_names[at], counts_of(statistics.processes[at].usage, hits[at])));
  }
  lines.push_back(format("Effective access time: {}.", human_time(result.eat_ns())));
  if (result.fidelity) add_fidelity(lines, *result.fidelity);
  if (result.verification) {
    lines.push_back(format("Verified {}; {} wrong.", human_count(result.verification->reads_checked, "read"),
                           human_count(result.verification->mismatches)));
  }
  return lines;
}

}  // namespace

bool lacks_ticks(const Config& config, const Result& result) {
  return (os::needs_of(config.kernel.policy) & os::kNeedsTicks) != 0 && result.statistics.ticks == 0;
}

std::string note_on_ticks(const Config& config) {
  return format(
      "No tick came, and {} needs them: os.tick is {}. Set a shorter time, as in --set \"os.tick=2 refs\", or put a | "
      "in the string at each tick and use --set os.tick=marks.",
      config.kernel.policy.info->name, config.resolved->find_path("os.tick")->text());
}

Handout::Handout(Style& style, const Config& config, const TableOptions& options)
    : style_(style), config_(config), options_(options), layout_(options), legend_(config, options) {}

void Handout::write_start(const Step& start) {
  start_ = start_table(config_, start);
  column_ = start;
}

void Handout::write_call(const Step& call) {
  close_column();
  column_ = call;
  close_column();
}

void Handout::write(const Step& step) {
  hits_.resize(std::max<std::size_t>(hits_.size(), step.process + 1));
  if (step.outcome == Step::Outcome::Hit && !step.copy_on_write && !step.warmup) ++hits_[step.process];
  has_warmup_ |= step.warmup;
  has_addresses_ |= !step.address.empty();
  has_tlb_ |= step.tlb_hit.has_value();
  if (!folds_into_column(step)) {
    close_column();
    column_ = step;
    return;
  }
  // The column tells what the first reference did, and shows memory after the last.
  Step& column = *column_;
  ++column.repeats;
  column.tick = step.tick;
  column.hands = step.hands;
  column.lists = step.lists;
  column.page_tables = step.page_tables;
  for (std::size_t frame = 0; frame < column.frames.size(); ++frame) {
    const bool loaded = column.frames[frame] && column.frames[frame]->loaded;
    column.frames[frame] = step.frames[frame];
    if (column.frames[frame]) column.frames[frame]->loaded = loaded;
  }
  column.explanation.insert(column.explanation.end(), step.explanation.begin(), step.explanation.end());
}

// A step joins the column before it if it is the same reference again, and nothing else happens at it.
bool Handout::folds_into_column(const Step& step) const {
  if (!options_.fold || style_.is_data() || !column_ || column_->number == 0 || column_->tick) return false;
  const bool same = step.page == column_->page && step.address == column_->address && step.write == column_->write &&
                    step.warmup == column_->warmup && step.frames.size() == column_->frames.size();
  return same && step.outcome == Step::Outcome::Hit && step.tlb_hit.value_or(true) && step.released.empty() &&
         !step.copy_on_write && step.written.empty();
}

void Handout::close_column() {
  if (!column_) return;
  legend_.include(*column_);
  while (!layout_.add(*column_, style_.width())) write_piece();
  if (!column_->explanation.empty()) explanations_.emplace_back(heading_of(*column_), column_->explanation);
  column_.reset();
}

void Handout::write_head() {
  style_.title(describe_policy(config_) + ", " + human_count(config_.hardware.memory.frames, "frame"));
  if (options_.blank) style_.list(rules_of_table(config_, {options_.writebacks, has_addresses_, has_tlb_}));
  for (const Grid& piece : pieces_of(start_, style_.width())) style_.table(piece);
}

void Handout::write_piece() {
  if (options_.blank) {
    if (!layout_.empty()) hold_blank(blank_of(layout_.take(), style_.width()));
    return;
  }
  if (!std::exchange(has_head_, true)) write_head();
  if (!layout_.empty()) style_.table(layout_.take());
  has_explanation_ |= !explanations_.empty();
  for (const auto& [heading, remarks] : std::exchange(explanations_, {})) style_.explanation(heading, remarks);
}

void Handout::finish(const Result& result) {
  close_column();
  write_piece();
  if (options_.blank) {
    write_blanks(lacks_ticks(config_, result));
    style_.field("Faults", "");
    return;
  }
  std::vector<std::string> totals = totals_of(result, has_warmup_, hits_);
  if (has_tlb_) totals.insert(totals.begin() + 1, tlb_counts_of(result.statistics.total));
  if (lacks_ticks(config_, result)) totals.push_back(note_on_ticks(config_));
  style_.paragraphs(totals);

  std::vector<std::string> sentences = legend_.for_key();
  sentences.insert(sentences.begin(), "A page " + style_.loaded_look() + " has just been loaded.");
  if (has_explanation_) sentences.emplace_back("The number before each sentence is its cycle.");
  style_.legend(sentences);
}

void Handout::hold_blank(Grid piece) {
  blank_cells_ += piece.rows.size() * piece.columns();
  blanks_.push_back(std::move(piece));
  if (blank_cells_ > kMostHeldCells) write_blanks(false);
}

// Writes the pieces that wait. The first time, the head and the instructions go above them.
void Handout::write_blanks(bool no_tick_comes) {
  if (!std::exchange(has_head_, true)) {
    write_head();
    std::vector<std::string> sentences = legend_.for_blank();
    if (no_tick_comes) sentences.emplace_back("No tick comes during these references.");
    style_.instructions(sentences);
  }
  for (const Grid& piece : std::exchange(blanks_, {})) style_.table(piece);
}

}  // namespace mmusim::sim
