#include <algorithm>

#include "os/policy/parts/ghost_list.h"
#include "os/policy/parts/per_frame.h"
#include "os/policy/parts/room.h"
#include "os/policy/table.h"

namespace mmusim::os {
namespace {

// Low inter-reference recency set (Jiang and Zhang, 2002). Nearly all frames go to the LIR pages, whose last two uses
// were closest together. The other pages, HIR, share the rest, and one becomes LIR when it is used again while it is
// still in the stack: that is, while its last use is later than that of the least recently used LIR page.
//
// The paper's stack is kept as three lists, each in order of last use: LIR pages, resident HIR pages, and ghosts.
class Lirs final : public WatchingPolicy {
 public:
  explicit Lirs(const PolicySetup& setup) : hir_share_(setup.options.real("hir")) {}

  void on_hits(FrameBits& frames, Span<Frame> hits) override {
    const std::uint32_t room = room_.size(frames);
    for (const Frame frame : hits) {
      const bool in_stack = lir_.contains(frame) || stacked_hir_.contains(frame);
      forget(frame);
      use(frame, in_stack, room);
    }
  }

  void on_load(FrameBits& frames, Frame frame, PageId page, LoadCause cause) override {
    residents_[frame].page = page;
    use(frame, ghosts_.remove(page) && cause == LoadCause::Fault, room_.size(frames));
  }

  Frame pick_victim(FrameBits& frames) override {
    room_.found_full(frames, lir_.size() + hir_.size());
    fit(room_.size(frames));  // This leaves at least one page HIR.
    const Frame victim = hir_.pop_oldest();
    if (stacked_hir_.remove(victim)) ghosts_.push_newest(residents_[victim].page, residents_[victim].last_use);
    return victim;
  }

  void on_release(FrameBits&, Frame frame) override {
    forget(frame);
    prune_stack();
  }

  PolicyState state(const FrameBits&) const override {
    PolicyState state;
    state.queues = {{"HIR", hir_.oldest_first()}, {"LIR", lir_.oldest_first()}};
    state.ghosts = {{"ghosts", ghosts_.oldest_first()}};
    return state;
  }

 private:
  struct Resident {
    PageId page;
    std::uint64_t last_use = 0;
  };

  std::uint32_t lir_limit(std::uint32_t room) const { return room - std::max(1U, share_of(hir_share_, room)); }

  void forget(Frame frame) {
    lir_.remove(frame);
    hir_.remove(frame);
    stacked_hir_.remove(frame);
  }

  // Puts a page on top of the stack.
  void use(Frame frame, bool was_in_stack, std::uint32_t room) {
    residents_[frame].last_use = ++clock_;
    if (was_in_stack || lir_.size() < lir_limit(room)) {
      lir_.push_newest(frame);
    } else {
      hir_.push_newest(frame);
      stacked_hir_.push_newest(frame);
    }
    fit(room);
  }

  void fit(std::uint32_t room) {
    while (lir_.size() > lir_limit(room)) hir_.push_newest(lir_.pop_oldest());
    prune_stack();
    ghosts_.trim_to(2 * room - std::min(2 * room, lir_.size() + stacked_hir_.size()));
  }

  // The bottom of the stack is always an LIR page.
  void prune_stack() {
    const std::uint64_t bottom = lir_.empty() ? hw::kUnlimited : residents_[lir_.oldest()].last_use;
    while (!stacked_hir_.empty() && residents_[stacked_hir_.oldest()].last_use < bottom) stacked_hir_.pop_oldest();
    while (!ghosts_.empty() && ghosts_.oldest().note < bottom) ghosts_.pop_oldest();
  }

  double hir_share_;
  FrameList lir_;
  FrameList hir_;                    // The paper's queue Q: every resident HIR page.
  FrameList stacked_hir_;            // Those of them that are in the stack.
  GhostList<std::uint64_t> ghosts_;  // With the time of their last use.
  PerFrame<Resident> residents_;
  std::uint64_t clock_ = 0;
  Room room_;
};

}  // namespace

PolicyInfo lirs_policy() {
  return {"lirs",
          {},
          "Keeps the pages whose last two uses were closest together",
          "the oldest page in the HIR queue",
          kNeedsEveryReference,
          {real_option("hir", 0.01, 0, 1, "the share of frames for HIR pages; at least one frame")},
          make_policy<Lirs>};
}

}  // namespace mmusim::os
