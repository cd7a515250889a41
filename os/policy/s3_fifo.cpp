#include <algorithm>

#include "os/policy/parts/ghost_list.h"
#include "os/policy/parts/per_frame.h"
#include "os/policy/parts/room.h"
#include "os/policy/table.h"

namespace mmusim::os {
namespace {

// S3-FIFO (Yang and others, 2023): three FIFO queues. A small one weeds out the many pages that are hardly used again,
// the main one keeps a page for as long as it has hits in hand, and ghosts catch the pages that were weeded out
// wrongly.
class S3Fifo final : public WatchingPolicy {
 public:
  explicit S3Fifo(const PolicySetup& setup)
      : small_share_(setup.options.real("small")),
        ghost_share_(setup.options.real("ghosts")),
        promote_after_(setup.options.count("promote_after")) {}

  void on_hits(FrameBits&, Span<Frame> hits) override {
    for (const Frame frame : hits) hits_[frame] = std::min(hits_[frame] + 1, kMostHits);
  }

  Frame pick_victim(FrameBits& frames) override {
    room_.found_full(frames, small_.size() + main_.size());
    if (main_.empty() || small_.size() >= small_size(frames)) {
      if (const std::optional<Frame> victim = evict_from_small(frames)) return *victim;
    }
    return evict_from_main(frames);
  }

  void on_load(FrameBits& frames, Frame frame, PageId page, LoadCause cause) override {
    const bool remembered = ghosts_.remove(page) && cause == LoadCause::Fault;
    const bool overflows = !room_.has_filled() && small_.size() >= small_size(frames);
    (remembered || overflows ? main_ : small_).push_newest(frame);
    pages_[frame] = page;
    hits_[frame] = 0;
    ghosts_.trim_to(share_of(ghost_share_, room_.size(frames)));
  }

  void on_release(FrameBits&, Frame frame) override {
    small_.remove(frame);
    main_.remove(frame);
  }

  PolicyState state(const FrameBits&) const override {
    PolicyState state;
    state.queues = {{"small", small_.oldest_first()}, {"main", main_.oldest_first()}};
    state.ghosts = {{"ghosts", ghosts_.oldest_first()}};
    state.mark_name = "hits";
    for (const PolicyState::Queue& queue : state.queues) {
      for (const Frame frame : queue.frames) state.marks.emplace_back(frame, std::to_string(hits_[frame]));
    }
    return state;
  }

 private:
  static constexpr unsigned kMostHits = 3;  // The paper's counter has two bits.

  std::uint32_t small_size(const FrameBits& frames) const {
    return std::max(1U, share_of(small_share_, room_.size(frames)));
  }

  std::optional<Frame> evict_from_small(FrameBits& frames) {
    while (!small_.empty()) {
      const Frame frame = small_.pop_oldest();
      if (hits_[frame] < promote_after_) {
        ghosts_.push_newest(pages_[frame]);
        return frame;
      }
      frames.spare(frame, "has had enough hits to move to the main queue");
      hits_[frame] = 0;
      main_.push_newest(frame);
    }
    return std::nullopt;
  }

  Frame evict_from_main(FrameBits& frames) {
    for (Frame frame = main_.oldest(); hits_[frame] > 0; frame = main_.oldest()) {
      frames.spare(frame, "spends one of its hits to go round the main queue again");
      --hits_[frame];
      main_.move_to_newest(frame);
    }
    return main_.pop_oldest();
  }

  double small_share_;
  double ghost_share_;
  std::uint64_t promote_after_;
  FrameList small_;
  FrameList main_;
  GhostList<> ghosts_;
  PerFrame<PageId> pages_;
  PerFrame<unsigned> hits_;
  Room room_;
};

}  // namespace

PolicyInfo s3_fifo_policy() {
  return {"s3-fifo",
          {"s3fifo"},
          "A small FIFO queue filters out pages that are hardly used before they reach the main one",
          "the oldest page in its queue with too few hits to stay",
          kNeedsEveryReference,
          {real_option("small", 0.1, 0, 1, "the share of frames for the small queue; at least one frame"),
           real_option("ghosts", 0.9, 0, 4, "pages remembered, as a share of the frames"),
           count_option("promote_after", 2, 1, 3, "the hits that move a page from the small queue to the main one")},
          make_policy<S3Fifo>};
}

}  // namespace mmusim::os
