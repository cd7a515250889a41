#pragma once

#include <cstddef>
#include <cstdint>
#include <limits>

namespace mmusim::hw {

// A number with a type of its own, so that a page cannot be passed where a frame is meant.
template <class Tag, class Representation = std::uint64_t>
struct Number {
  Representation value = 0;

  constexpr Number() = default;
  constexpr explicit Number(Representation number) : value(number) {}

  friend constexpr bool operator==(Number a, Number b) { return a.value == b.value; }
  friend constexpr bool operator!=(Number a, Number b) { return a.value != b.value; }
  friend constexpr bool operator<(Number a, Number b) { return a.value < b.value; }
  friend constexpr bool operator<=(Number a, Number b) { return a.value <= b.value; }
  friend constexpr bool operator>(Number a, Number b) { return a.value > b.value; }
  friend constexpr bool operator>=(Number a, Number b) { return a.value >= b.value; }
};

using VirtualAddress = Number<struct VirtualAddressTag>;
using PhysicalAddress = Number<struct PhysicalAddressTag>;
using Page = Number<struct PageTag>;
using Frame = Number<struct FrameTag, std::uint32_t>;
using SwapSlot = Number<struct SwapSlotTag>;
using Cycles = Number<struct CyclesTag>;

// An address-space identifier. Processes are numbered from 0, and a process's number is its ASID.
using Asid = std::uint8_t;

constexpr Cycles kNever{std::numeric_limits<std::uint64_t>::max()};
constexpr std::uint64_t kUnlimited = std::numeric_limits<std::uint64_t>::max();

constexpr Cycles operator+(Cycles a, Cycles b) { return Cycles{a.value + b.value}; }
constexpr Cycles operator-(Cycles a, Cycles b) { return Cycles{a.value - b.value}; }
constexpr Cycles operator*(Cycles a, std::uint64_t times) { return Cycles{a.value * times}; }
constexpr Cycles& operator+=(Cycles& a, Cycles b) { return a = a + b; }
constexpr PhysicalAddress operator+(PhysicalAddress a, std::uint64_t bytes) { return PhysicalAddress{a.value + bytes}; }

// A mask of the lowest `count` bits, for any count from 0 to 64.
constexpr std::uint64_t low_bits(unsigned count) { return count >= 64 ? ~0ULL : (1ULL << count) - 1; }

// A mask of bits `high` down to `low`, as the architecture manuals write them.
constexpr std::uint64_t bit_range(unsigned high, unsigned low) { return low_bits(high + 1) & ~low_bits(low); }

// The bytes from an address to the end of its aligned 8-byte word.
constexpr unsigned rest_of_word(std::uint64_t address) { return 8 - address % 8; }

enum class Access : std::uint8_t { Read, Write, Fetch };
enum class Mode : std::uint8_t { User, Supervisor };

// A page of one process.
struct PageId {
  Asid process = 0;
  Page page;

  friend constexpr bool operator==(PageId a, PageId b) { return a.page == b.page && a.process == b.process; }
  friend constexpr bool operator!=(PageId a, PageId b) { return !(a == b); }
};

// A read-only view of an array, as std::span is from C++20.
template <class T>
struct Span {
  const T* first = nullptr;
  const T* last = nullptr;

  const T* begin() const { return first; }
  const T* end() const { return last; }
  bool empty() const { return first == last; }
  std::size_t size() const { return static_cast<std::size_t>(last - first); }
};

}  // namespace mmusim::hw
