#pragma once

#include <cstdint>
#include <cstring>

namespace mmusim::sim {

// Eight bytes at any alignment, the lowest first.
inline std::uint64_t load_little_endian(const char* bytes) {
  std::uint64_t value = 0;
  std::memcpy(&value, bytes, sizeof value);
  return __BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__ ? value : __builtin_bswap64(value);
}

inline void store_little_endian(char* bytes, std::uint64_t value) {
  if (__BYTE_ORDER__ != __ORDER_LITTLE_ENDIAN__) value = __builtin_bswap64(value);
  std::memcpy(bytes, &value, sizeof value);
}

}  // namespace mmusim::sim
