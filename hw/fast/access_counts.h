#pragma once

#include "hw/types.h"

namespace mmusim::hw {

// Counts reads, writes and fetches in one word, so that a hot loop needs one addition for all three.
struct AccessCounts {
  static constexpr unsigned kBits = 21;
  static constexpr std::uint64_t kMost = low_bits(kBits);

  std::uint64_t packed = 0;

  static AccessCounts of(Access access, std::uint64_t count = 1) {
    return {count << static_cast<unsigned>(access) * kBits};
  }
  void operator+=(AccessCounts more) { packed += more.packed; }
  std::uint64_t operator[](Access access) const { return packed >> static_cast<unsigned>(access) * kBits & kMost; }
  std::uint64_t data() const { return (*this)[Access::Read] + (*this)[Access::Write]; }
  std::uint64_t total() const { return data() + (*this)[Access::Fetch]; }
};

}  // namespace mmusim::hw
