#include <utility>

#include "os/policy/parts/hand.h"
#include "os/policy/parts/per_frame.h"
#include "os/policy/table.h"

namespace mmusim::os {
namespace {

// WSClock (Carr and Hennessy, 1981): a clock that looks for a page outside its process's working set, which is the
// pages used in its last `window` references. It starts writing the dirty ones that it meets, and moves on.
class WsClock final : public BitPolicy {
 public:
  explicit WsClock(const PolicySetup& setup)
      : window_(setup.options.count("window")),
        max_writes_(setup.options.count("max_writes")),
        max_scan_(setup.options.count("max_scan")) {}

  Frame pick_victim(FrameBits& frames) override {
    Fallback fallback;
    std::uint64_t visited = 0;
    for (std::uint32_t left = frames.count(); left > 0 && fallback.writes < max_writes_; --left) {
      if (visited == max_scan_) return fallback.frame;  // The next search goes on from here.
      const std::optional<Frame> frame = hand_.step(frames);
      if (!frame) continue;
      if (visit(frames, *frame, fallback)) return *frame;
      ++visited;
    }
    hand_.move_past(frames, fallback.frame);
    return fallback.frame;
  }

  void on_load(FrameBits& frames, Frame frame, PageId, LoadCause) override {
    last_use_[frame] = frames.virtual_time(frame);
  }

  void on_release(FrameBits&, Frame) override {}
  void on_referenced_cleared(FrameBits& frames, Frame frame) override { last_use_[frame] = frames.virtual_time(frame); }

  PolicyState state(const FrameBits& frames) const override {
    PolicyState state = hand_.state();
    state.mark_name = "last use";
    for (Frame frame; frame.value < frames.count(); ++frame.value) {
      if (frames.evictable(frame)) state.marks.emplace_back(frame, std::to_string(last_use_[frame]));
    }
    return state;
  }

 private:
  // The victim if the hand finds no page that is both old and clean: the first whose write it started, as that will be
  // clean soonest, or else the page unused for longest, and a clean one among equals.
  struct Fallback {
    Frame frame;
    std::uint64_t writes = 0;
    std::optional<std::pair<std::uint64_t, bool>> age_and_clean;
  };

  // True if the page can be evicted at once.
  bool visit(FrameBits& frames, Frame frame, Fallback& fallback) {
    const PageBits bits = frames.inspect(frame);
    if (bits.referenced) last_use_[frame] = frames.virtual_time(frame);
    const std::uint64_t age = frames.virtual_time(frame) - last_use_[frame];
    if (age < window_) {
      frames.spare(frame, bits.referenced ? "has R set, so its last use is now" : "is still in the working set");
      if (bits.referenced) frames.clear_referenced(frame);
      if (fallback.writes == 0 && std::pair(age, !bits.dirty) > fallback.age_and_clean) {
        fallback = {frame, 0, std::pair(age, !bits.dirty)};
      }
      return false;
    }
    if (!bits.dirty) return true;
    frames.spare(frame, "has left the working set but is dirty, so its writeback starts");
    frames.clean_in_background(frame);
    if (fallback.writes++ == 0) fallback.frame = frame;
    return false;
  }

  std::uint64_t window_;
  std::uint64_t max_writes_;
  std::uint64_t max_scan_;
  Hand hand_;
  PerFrame<std::uint64_t> last_use_;  // In the virtual time of the page's process.
};

}  // namespace

PolicyInfo wsclock_policy() {
  return {
      "wsclock",
      {"ws-clock"},
      "A clock that evicts clean pages outside the working set, and schedules writes of dirty ones",
      "the first clean page outside the working set, or the nearest thing to one",
      kNeedsReferenced | kNeedsDirty,
      {count_option("window", 1000, 1, 1e18, "the working set is the pages among this many of a process's references"),
       count_option("max_writes", 4, 1, 1 << 28, "the most writebacks that one search starts"),
       count_option("max_scan", 1024, 1, 1 << 28, "the most pages that one search inspects")},
      make_policy<WsClock>};
}

}  // namespace mmusim::os
