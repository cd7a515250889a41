#pragma once

#include "sim/steps/legend.h"
#include "sim/steps/style.h"

namespace mmusim::sim {

// One policy's part of a handout: a title, the table in pieces that fit the page, each followed by its steps'
// explanations, and then the totals and a legend. A blank one has the rules and the instructions above the table, and
// its pieces end at the same steps.
class Handout final : public StepWriter {
 public:
  Handout(Style& style, const Config& config, const TableOptions& options);

  void write_start(const Step& start) override;
  void write(const Step& step) override;
  void write_call(const Step& call) override;
  void finish(const Result& result) override;

 private:
  bool folds_into_column(const Step& step) const;
  void close_column();
  void write_head();
  void write_piece();
  void hold_blank(Grid piece);
  void write_blanks(bool no_tick_comes);

  Style& style_;
  const Config& config_;
  TableOptions options_;
  StepLayout layout_;
  Legend legend_;
  std::optional<Step> column_;  // The latest, into which the next step may yet be folded.
  Grid start_;                  // The start state, if the table's first column cannot show all of it.
  std::vector<std::pair<std::string, std::vector<Step::Remark>>> explanations_;  // Of the piece so far.
  std::vector<std::uint64_t> hits_;                                              // By process.
  std::vector<Grid> blanks_;  // Pieces that wait for the instructions, which depend on later steps too.
  std::size_t blank_cells_ = 0;
  bool has_head_ = false, has_warmup_ = false, has_explanation_ = false, has_addresses_ = false, has_tlb_ = false;
};

// Whether the policy works at ticks and none came; and what to do about it.
bool lacks_ticks(const Config& config, const Result& result);
std::string note_on_ticks(const Config& config);

}  // namespace mmusim::sim
