#include <fmt/core.h>

#include <cmath>
#include <numeric>

#include "sim/workload/pattern/pattern.h"

namespace mmusim::sim {
namespace {

// base ^ -exponent, by square roots and products. IEEE 754 fixes their results, and not that of std::pow.
double inverse_power(double base, double exponent) {
  double power = 1;
  for (; exponent >= 1; exponent -= 1) power /= base;
  for (double bit = 1; exponent > 0 && bit > 0x1p-32;) {
    base = std::sqrt(base);
    bit /= 2;
    if (exponent < bit) continue;
    power /= base;
    exponent -= bit;
  }
  return power;
}

// Page k is drawn in proportion to 1 / (k + 1) ^ exponent, in constant time, by Walker's alias method.
// So that the table stays small for any number of pages, those from 2,048 on are in groups that span a 1,024th of
// their rank. The pages of a group are equally likely, which for exponent 1 is within 0.05% of the law.
class Zipf : public Shape {
 public:
  Zipf(const os::Options& options, unsigned /*page_bits*/)
      : Shape(options.count("pages")), exponent_(options.real("exponent")) {
    std::vector<double> weights;
    for (std::uint64_t first = 0; first < pages_;) {
      const std::uint64_t count = std::clamp<std::uint64_t>(first / 1024, 1, pages_ - first);
      const double middle_rank = static_cast<double>(first) + static_cast<double>(count + 1) / 2;
      weights.push_back(static_cast<double>(count) * inverse_power(middle_rank, exponent_));
      starts_.push_back(first);
      first += count;
    }
    starts_.push_back(pages_);
    build_columns(weights);
  }

  std::uint64_t next_address(Dice& dice) const {
    const std::uint64_t draw = dice.random.next();
    const auto own = static_cast<std::uint32_t>((draw >> 32) * columns_.size() >> 32);
    const Column column = columns_[own];
    // A mask in place of a branch, which the host could not predict.
    const std::uint32_t if_own = static_cast<std::uint32_t>(draw) < column.keep ? ~0U : 0;
    const std::uint32_t group = column.alias ^ ((column.alias ^ own) & if_own);
    return dice.word_in(starts_[group] + dice.random.below(starts_[group + 1] - starts_[group]));
  }

  std::string details() const { return fmt::format("exponent {}", exponent_); }

 private:
  // Columns are equally likely. Each stands for its own group `keep` times in 2^32, and otherwise for `alias`.
  struct Column {
    std::uint32_t keep;
    std::uint32_t alias;
  };

  void build_columns(std::vector<double>& heights) {
    const double mean = std::accumulate(heights.begin(), heights.end(), 0.0) / static_cast<double>(heights.size());
    std::vector<std::uint32_t> low, high;
    for (std::uint32_t group = 0; group < heights.size(); ++group) {
      heights[group] /= mean;
      columns_.push_back({0, group});
      (heights[group] < 1 ? low : high).push_back(group);
    }
    while (!low.empty() && !high.empty()) {
      const std::uint32_t taker = low.back(), giver = high.back();
      low.pop_back();
      columns_[taker] = {static_cast<std::uint32_t>(heights[taker] * 0x1p32), giver};
      heights[giver] -= 1 - heights[taker];
      if (heights[giver] >= 1) continue;
      high.pop_back();
      low.push_back(giver);
    }
  }

  double exponent_;
  std::vector<std::uint64_t> starts_;  // The first page of each group, and then the end.
  std::vector<Column> columns_;
};

}  // namespace

PatternInfo zipf_pattern() {
  return {"zipf",
          {"zipfian"},
          "The kth page is used 1/k as often as the first",
          {pages_option(1000), write_fraction_option(),
           os::real_option("exponent", 1, 0, 10, "The skew: the kth page's share goes with 1/k to this power")},
          make_pattern<Zipf>};
}

}  // namespace mmusim::sim
