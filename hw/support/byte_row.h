#pragma once

#include <cstdint>

#ifdef __SSE2__
#include <emmintrin.h>
#endif

namespace mmusim::hw {

// Sixteen bytes that the host works on at once. A comparison gives -1 in each lane where it holds, and 0 elsewhere.
using ByteRow = std::int8_t __attribute__((vector_size(16)));
constexpr unsigned kLanes = sizeof(ByteRow);
constexpr ByteRow kLaneNumbers{0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15};

inline ByteRow in_every_lane(std::uint8_t byte) {
  using WordRow = std::uint32_t __attribute__((vector_size(16)));
  return reinterpret_cast<ByteRow>(WordRow{} + byte * 0x01010101U);
}

// The result of a comparison, with one bit for each lane.
inline unsigned lanes_of(ByteRow holds) {
#ifdef __SSE2__
  return static_cast<unsigned>(_mm_movemask_epi8(reinterpret_cast<__m128i>(holds)));
#else
  using HalfRow = std::uint64_t __attribute__((vector_size(16)));
  const HalfRow halves = reinterpret_cast<HalfRow>(holds) & 0x8040201008040201;
  constexpr std::uint64_t kAddsUpBytes = 0x0101010101010101;
  return static_cast<unsigned>(halves[0] * kAddsUpBytes >> 56 | halves[1] * kAddsUpBytes >> 56 << 8);
#endif
}

}  // namespace mmusim::hw
