#include <algorithm>

#include "os/policy/parts/hand.h"
#include "os/policy/table.h"

namespace mmusim::os {
namespace {

// In a large memory one hand takes so long to come round that every page has been used again. With two, the front hand
// clears R and the back hand evicts, and a page has only the time between them in which to be used.
class TwoHandedClock final : public BitPolicy {
 public:
  explicit TwoHandedClock(const PolicySetup& setup) {
    if (setup.options.has("spread")) spread_ = setup.options.count("spread");
  }

  Frame pick_victim(FrameBits& frames) override {
    for (;;) {
      const Frame ahead = front(frames);
      if (frames.evictable(ahead) && frames.inspect(ahead).referenced) frames.clear_referenced(ahead);
      const std::optional<Frame> frame = back_.step(frames);
      if (!frame) continue;
      if (!frames.inspect(*frame).referenced) return *frame;
      frames.spare(*frame, "has R set when the back hand reaches it");
    }
  }

  void on_load(FrameBits&, Frame, PageId, LoadCause) override {}
  void on_release(FrameBits&, Frame) override {}

  PolicyState state(const FrameBits& frames) const override {
    PolicyState state;
    state.hands = {{"back hand", back_.position()},
                   {"front hand", front_among(std::max(frames.count(), frames.capacity()), frames.capacity())}};
    return state;
  }

 private:
  Frame front(const FrameBits& frames) const {
    return front_among(frames.count(), std::min(frames.count(), frames.capacity()));
  }

  // A quota that has shrunk leaves the circle larger than the number of pages.
  Frame front_among(std::uint32_t count, std::uint32_t pages) const {
    return Frame{static_cast<std::uint32_t>((back_.position().value + spread_.value_or(pages / 2)) % count)};
  }

  std::optional<std::uint64_t> spread_;
  Hand back_;
};

}  // namespace

PolicyInfo two_handed_clock_policy() {
  return {"two-handed-clock",
          {},
          "A front hand clears R, and a back hand evicts the pages that have not set it again",
          "the first page that the back hand found with R clear",
          kNeedsReferenced,
          {unset_count_option("spread", 0, 1 << 28, "frames between the hands; unset, half of the frames")},
          make_policy<TwoHandedClock>};
}

}  // namespace mmusim::os
