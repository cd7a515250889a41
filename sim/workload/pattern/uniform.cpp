#include "sim/workload/pattern/pattern.h"

namespace mmusim::sim {
namespace {

class Uniform : public Shape {
 public:
  Uniform(const os::Options& options, unsigned /*page_bits*/) : Shape(options.count("pages")) {}

  std::uint64_t next_address(Dice& dice) const { return dice.word_in(dice.random.below(pages_)); }
  static std::string details() { return {}; }
};

}  // namespace

PatternInfo uniform_pattern() {
  return {"uniform",
          {"random"},
          "Every page is equally likely, so the past says nothing of the future",
          {pages_option(100), write_fraction_option()},
          make_pattern<Uniform>};
}

}  // namespace mmusim::sim
