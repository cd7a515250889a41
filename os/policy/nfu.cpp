#include "os/policy/parts/ranked_policy.h"
#include "os/policy/table.h"

namespace mmusim::os {
namespace {

// Not frequently used: counts the ticks at which a page had been used. It never forgets, which is what aging mends.
class Nfu final : public RankedPolicy {
 public:
  PolicyState state(const FrameBits&) const override {
    return state_of_tallies("count", [](std::uint64_t count) { return std::to_string(count); });
  }

 private:
  std::uint64_t tally_after_tick(std::uint64_t count, bool referenced) const override { return count + referenced; }
  Rank rank(PageBits bits, std::uint64_t count) const override { return {false, count + bits.referenced}; }
  std::string_view why_spared() const override { return "has R set, which adds 1 to its count"; }
};

}  // namespace

PolicyInfo nfu_policy() {
  return {"nfu",
          {"not-frequently-used"},
          "Not frequently used: each tick adds R to a count, and the smallest count goes",
          "the oldest page with the smallest count + R",
          kNeedsReferenced | kNeedsTicks,
          {},
          make_policy<Nfu>};
}

}  // namespace mmusim::os
