#include "os/policy/parts/frame_list.h"
#include "os/policy/parts/per_frame.h"
#include "os/policy/parts/room.h"
#include "os/policy/table.h"

namespace mmusim::os {
namespace {

// Active and inactive lists, after Linux's treatment of mapped files. Victims come from the inactive list. The faulting
// reference always sets R, so a page must be found with R set twice before it is trusted with the active list.
class TwoList final : public BitPolicy {
 public:
  explicit TwoList(const PolicySetup& setup) : inactive_share_(setup.options.real("inactive")) {}

  Frame pick_victim(FrameBits& frames) override {
    for (;;) {
      refill_inactive(frames);
      const Frame frame = inactive_.pop_oldest();
      if (!frames.inspect(frame).referenced) return frame;
      frames.spare(frame, seen_[frame] ? "has R set again, so it becomes active"
                                       : "has R set for the first time, so it goes round the inactive list again");
      frames.clear_referenced(frame);
      (seen_[frame] ? active_ : inactive_).push_newest(frame);
      seen_[frame] = true;
    }
  }

  void on_load(FrameBits&, Frame frame, PageId, LoadCause) override {
    inactive_.push_newest(frame);
    seen_[frame] = false;
  }

  void on_release(FrameBits&, Frame frame) override {
    active_.remove(frame);
    inactive_.remove(frame);
  }

  PolicyState state(const FrameBits&) const override {
    PolicyState state;
    state.queues = {{"inactive", inactive_.oldest_first()}, {"active", active_.oldest_first()}};
    state.mark_name = "seen with R set";
    for (const Frame frame : state.queues[0].frames) {
      if (seen_[frame]) state.marks.emplace_back(frame, "seen");
    }
    return state;
  }

 private:
  // The oldest active pages go whatever their R says. A page that is still in use sets it again, and comes back.
  void refill_inactive(FrameBits& frames) {
    const std::uint32_t wanted = share_of(inactive_share_, active_.size() + inactive_.size());
    while (inactive_.empty() || inactive_.size() < wanted) {
      const Frame frame = active_.pop_oldest();
      if (frames.inspect(frame).referenced) frames.clear_referenced(frame);
      inactive_.push_newest(frame);
    }
  }

  double inactive_share_;
  FrameList active_;
  FrameList inactive_;
  PerFrame<bool> seen_;  // Linux's PG_referenced.
};

}  // namespace

PolicyInfo two_list_policy() {
  return {"two-list",
          {"active-inactive"},
          "Active and inactive lists, after Linux: a page found referenced twice becomes active",
          "the oldest inactive page with R clear",
          kNeedsReferenced,
          {real_option("inactive", 0.5, 0, 1, "the share of pages that the inactive list is kept up to; at least one")},
          make_policy<TwoList>};
}

}  // namespace mmusim::os
