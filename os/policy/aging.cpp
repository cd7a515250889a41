#include "os/policy/parts/ranked_policy.h"
#include "os/policy/table.h"

namespace mmusim::os {
namespace {

// Each tick shifts R into the top of a page's history. Read as a number, the history is larger the later the page was
// used, so the smallest is the least recently used, as nearly as the ticks can tell.
class Aging final : public RankedPolicy {
 public:
  explicit Aging(const PolicySetup& setup)
      : top_bit_(1ULL << (setup.options.count("bits") - 1)), use_current_bit_(setup.options.flag("use_current_bit")) {}

  PolicyState state(const FrameBits&) const override {
    return state_of_tallies("history", [&](std::uint64_t history) {
      std::string digits;
      for (std::uint64_t bit = top_bit_; bit != 0; bit >>= 1) digits += history & bit ? '1' : '0';
      return digits;
    });
  }

 private:
  std::uint64_t tally_after_tick(std::uint64_t history, bool referenced) const override {
    return (referenced ? top_bit_ : 0) | history >> 1;
  }

  Rank rank(PageBits bits, std::uint64_t history) const override {
    return {use_current_bit_ && bits.referenced, history};
  }
  std::string_view why_spared() const override { return "has been used since the last tick"; }

  std::uint64_t top_bit_;
  bool use_current_bit_;
};

}  // namespace

PolicyInfo aging_policy() {
  return {"aging",
          {"additional-reference-bits", "sampled-lru"},
          "Each tick shifts R into a history of each page, and the smallest history goes",
          "the page whose history shows the least recent use",
          kNeedsReferenced | kNeedsTicks,
          {count_option("bits", 8, 1, 64, "the length of the history"),
           flag_option("use_current_bit", true, "false ignores references since the last tick")},
          make_policy<Aging>};
}

}  // namespace mmusim::os
