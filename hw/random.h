#pragma once

#include <cstdint>

namespace mmusim::hw {

// SplitMix64's finaliser: every input bit affects every output bit.
constexpr std::uint64_t scramble(std::uint64_t x) {
  x = (x ^ (x >> 30)) * 0xbf58476d1ce4e5b9ULL;
  x = (x ^ (x >> 27)) * 0x94d049bb133111ebULL;
  return x ^ (x >> 31);
}

// Seeded random numbers that are the same on every host, which the standard distributions are not.
class Random {
 public:
  // Each user of the seed has its own stream, so that changing the TLB does not change the workload.
  enum class Stream : std::uint8_t { Pattern, Tlb, Policy, Disk };

  Random(std::uint64_t seed, Stream stream, std::uint64_t instance = 0)
      : state_(scramble(scramble(seed + kStep) + (instance << 8) + static_cast<std::uint64_t>(stream))) {}

  std::uint64_t next() { return scramble(state_ += kStep); }

  // From 0 to bound - 1.
  std::uint64_t below(std::uint64_t bound) {
    return static_cast<std::uint64_t>((static_cast<__uint128_t>(next()) * bound) >> 64);
  }

  // From 0 up to, but not including, 1.
  double fraction() { return static_cast<double>(next() >> 11) * 0x1p-53; }

 private:
  static constexpr std::uint64_t kStep = 0x9e3779b97f4a7c15ULL;
  std::uint64_t state_;
};

}  // namespace mmusim::hw
