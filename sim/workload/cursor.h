#pragma once

#include <array>
#include <cstdint>
#include <string_view>

// The one reader of numbers and fields, under reference strings and every text format.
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
constexpr bool is_blank(char c) { return c == ' ' || c == '\t'; }
constexpr bool is_separator(char c) { return is_blank(c) || c == ',' || c == ';'; }
// Beyond ASCII, everything counts as a letter.
constexpr bool is_letter(char c) { return ((c | 0x20) >= 'a' && (c | 0x20) <= 'z') || (c & 0x80) != 0; }

// Walks along a line. The line must end with '\n', which stops every loop, so that none has to check a bound.
// A method that returns a bool says whether it found what it takes.
class Cursor {
 public:
  explicit Cursor(const char* line) : at_(line) {}

  const char* position() const { return at_; }
  char peek() const { return *at_; }
  bool at_end() const { return *at_ == '\n'; }
  std::string_view since(const char* start) const { return {start, static_cast<std::size_t>(at_ - start)}; }

  // A number that was asked for did not fit in 64 bits.
  bool overflowed() const { return overflowed_; }

  void skip() { ++at_; }

  bool take(char c) {
    if (*at_ != c) return false;
    ++at_;
    return true;
  }

  // In either case; give it in lower case.
  bool take_word(std::string_view word) {
    for (std::size_t i = 0; i < word.size(); ++i) {
      if ((is_letter(word[i]) ? at_[i] | 0x20 : at_[i]) != word[i]) return false;
    }
    at_ += word.size();
    return true;
  }

  template <class Test>
  bool take_while(Test test) {
    if (!test(*at_)) return false;
    while (test(*++at_)) {
    }
    return true;
  }

  bool take_blanks() {
    return take_while([](char c) { return is_blank(c); });
  }
  bool take_separators() {
    return take_while([](char c) { return is_separator(c); });
  }

  bool take_hex_prefix() {
    if (at_[0] != '0' || (at_[1] | 0x20) != 'x') return false;
    at_ += 2;
    return true;
  }

  bool take_decimal(std::uint64_t& number) { return take_digits<10, 19>(number); }
  bool take_hex_digits(std::uint64_t& number) { return take_digits<16, 16>(number); }
  bool take_hex(std::uint64_t& number) { return take_number(16, number); }

  // In the given radix, or in hex after 0x.
  bool take_number(unsigned radix, std::uint64_t& number) {
    return take_hex_prefix() || radix == 16 ? take_hex_digits(number) : take_decimal(number);
  }

 private:
  template <unsigned kRadix, std::size_t kSafeDigits>
  bool take_digits(std::uint64_t& number) {
    const char* start = at_;
    std::uint64_t value = 0;
    for (unsigned digit = 0; (digit = digit_value(*at_)) < kRadix; ++at_) value = value * kRadix + digit;
    number = value;
    const std::size_t digits = since(start).size();
    if (digits - 1 < kSafeDigits) return true;
    overflowed_ = overflows(since(start), kRadix);
    return digits > 0 && !overflowed_;
  }

  static bool overflows(std::string_view digits, unsigned radix) {
    std::uint64_t value = 0;
    for (const char c : digits) {
      if (__builtin_mul_overflow(value, radix, &value) || __builtin_add_overflow(value, digit_value(c), &value)) {
        return true;
      }
    }
    return false;
  }

  const char* at_;
  bool overflowed_ = false;
};

}  // namespace mmusim::sim
