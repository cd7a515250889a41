#pragma once

#include <cstdint>

#include "hw/types.h"

namespace mmusim::sim {

// The references that a recording covers. They count from 1, warm-up included, and both ends are inside.
struct ReferenceWindow {
  std::uint64_t from = 1;
  std::uint64_t to = hw::kUnlimited;

  bool holds(std::uint64_t number) const { return from <= number && number <= to; }
};

}  // namespace mmusim::sim
