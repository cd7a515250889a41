#pragma once

#include <array>
#include <cstdint>
#include <string_view>

#include "sim/io/little_endian.h"

namespace mmusim::sim {

// The value of each byte as a digit, or 16.
inline constexpr auto kDigitValues = [] {
  std::array<std::uint8_t, 256> values{};
  for (auto& value : values) value = 16;
  for (std::uint8_t digit = 0; digit < 10; ++digit) values['0' + digit] = digit;
  for (std::uint8_t digit = 10; digit < 16; ++digit) values['a' + digit - 10] = values['A' + digit - 10] = digit;
  return values;
}();

constexpr unsigned digit_value(char c) { return kDigitValues[static_cast<unsigned char>(c)]; }
constexpr bool is_digit(char c) { return c >= '0' && c <= '9'; }
constexpr bool is_hex_digit(char c) { return digit_value(c) < 16; }

inline bool overflows(std::string_view digits, unsigned radix) {
  std::uint64_t value = 0;
  for (const char c : digits) {
    if (__builtin_mul_overflow(value, radix, &value) || __builtin_add_overflow(value, digit_value(c), &value))
      return true;
  }
  return false;
}

// Eight bytes of text in one register, so that a number is read with no branch for each digit.
template <std::uint64_t kRadix>
class EightBytes {
 public:
  explicit EightBytes(const char* text) : bytes_(load_little_endian(text)) {}

  // How many digits they start with.
  unsigned digits() const {
    std::uint64_t found = between(bytes_, '0', '9');
    if (kRadix == 16) found |= between(bytes_ | each(0x20), 'a', 'f');
    const std::uint64_t others = (~found | bytes_) & each(0x80);
    return others == 0 ? 8 : __builtin_ctzll(others) / 8;
  }

  // Of the first `count` digits, from 1 to 8. Neighbours are joined three times: into pairs, fours and all eight.
  std::uint64_t value(unsigned count) const {
    std::uint64_t parts = bytes_ & each(0x0f);
    if (kRadix == 16) parts += (bytes_ >> 6 & each(1)) * 9;  // Only letters have bit 6, and 'a' ends in 1.
    parts <<= 64 - 8 * count;
    parts = parts * (kRadix << 8 | 1) >> 8 & 0x00ff00ff00ff00ff;
    parts = parts * (kRadix * kRadix << 16 | 1) >> 16 & 0x0000ffff0000ffff;
    return parts * (kRadix * kRadix * kRadix * kRadix << 32 | 1) >> 32;
  }

 private:
  static constexpr std::uint64_t each(std::uint64_t byte) { return byte * 0x0101010101010101; }

  // The top bit of each byte says whether its other seven are in the range. No sum carries into the next byte.
  static constexpr std::uint64_t between(std::uint64_t bytes, unsigned low, unsigned high) {
    bytes &= each(0x7f);
    return (bytes + each(0x80 - low)) & ~(bytes + each(0x7f - high));
  }

  std::uint64_t bytes_;
};

}  // namespace mmusim::sim
