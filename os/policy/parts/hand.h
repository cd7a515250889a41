#pragma once

#include <utility>

#include "os/policy/policy.h"

namespace mmusim::os {

// A clock's hand. It starts at frame 0 and goes round the frames in the order of their numbers.
class Hand {
 public:
  Frame position() const { return position_; }
  void move_past(const FrameBits& frames, Frame frame) { position_ = frames.after(frame); }

  // Moves on by one frame. Returns the frame that it left, unless that one cannot be evicted.
  std::optional<Frame> step(FrameBits& frames) {
    const Frame frame = position_;
    return leave_frame(frames) ? std::optional(frame) : std::nullopt;
  }

  // The next frame that can be evicted. The hand stops on the frame after it.
  Frame next(FrameBits& frames) {
    for (;;) {
      const Frame frame = position_;
      if (leave_frame(frames)) return frame;
    }
  }

  PolicyState state() const {
    PolicyState state;
    state.hands = {{"hand", position_}};
    return state;
  }

 private:
  bool leave_frame(FrameBits& frames) {
    const Frame frame = std::exchange(position_, frames.after(position_));
    if (frames.evictable(frame)) return true;
    frames.spare(frame, "is locked or busy");
    return false;
  }

  Frame position_;
};

}  // namespace mmusim::os
