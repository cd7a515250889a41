#include "os/policy/parts/per_frame.h"
#include "os/policy/table.h"

namespace mmusim::os {
namespace {

// Any page, with equal chances. A policy that does no better than this has learnt nothing from the references.
class Random final : public BitPolicy {
 public:
  explicit Random(const PolicySetup& setup) : random_(setup.random) {}

  void on_load(FrameBits&, Frame frame, PageId, LoadCause) override {
    place_[frame] = held_.size();
    held_.push_back(frame);
  }

  Frame pick_victim(FrameBits& frames) override {
    const Frame victim = held_[random_.below(held_.size())];
    on_release(frames, victim);
    return victim;
  }

  void on_release(FrameBits&, Frame frame) override {
    const std::size_t hole = place_[frame];
    held_[hole] = held_.back();
    place_[held_[hole]] = hole;
    held_.pop_back();
  }

  PolicyState state(const FrameBits&) const override {
    PolicyState state;
    state.figures = {{"candidates", std::to_string(held_.size())}};
    return state;
  }

 private:
  hw::Random random_;
  std::vector<Frame> held_;
  PerFrame<std::size_t> place_;  // Each frame's index in held_.
};

}  // namespace

PolicyInfo random_policy() {
  return {"random",
          {},
          "Evicts any page, drawn from the seed",
          "the page that was drawn at random",
          kNeedsNothing,
          {},
          make_policy<Random>};
}

}  // namespace mmusim::os
