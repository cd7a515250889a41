#pragma once

namespace mmusim::hw {

// Only for the simulator's speed. It tells the compiler that this condition is nearly always false.
[[gnu::always_inline]] constexpr bool seldom(bool condition) { return __builtin_expect(condition, false); }

}  // namespace mmusim::hw
