#pragma once

#include <algorithm>

#include "os/policy/policy.h"

namespace mmusim::os {

// A share of some frames, rounded down. The small addend keeps 0.29 of 100 from coming out as 28.
inline std::uint32_t share_of(double share, std::uint32_t frames) {
  return static_cast<std::uint32_t>(share * frames + 1e-7);
}

// How many pages a policy really has room for. Locked pages and the pageout daemon's reserve make that less than the
// capacity, and a policy that gave its main list 99% of the capacity would leave nothing for the other.
class Room {
 public:
  std::uint32_t size(const FrameBits& frames) const {
    return frames.capacity() > withheld_ ? frames.capacity() - withheld_ : 1;
  }

  // A request for a victim shows that there is no room for more than the pages now held.
  void found_full(const FrameBits& frames, std::uint32_t held) {
    withheld_ = frames.capacity() - std::min(held, frames.capacity());
    has_filled_ = true;
  }

  bool has_filled() const { return has_filled_; }

 private:
  std::uint32_t withheld_ = 0;
  bool has_filled_ = false;
};

}  // namespace mmusim::os
