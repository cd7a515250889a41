#pragma once

#include <array>
#include <cstdlib>
#include <cstring>
#include <functional>
#include <memory>

#include "hw/support/flat_map.h"
#include "hw/types.h"

namespace mmusim::hw {

static_assert(__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__, "simulated words are copied as the host stores them");

// A word of 4 or 8 bytes.
inline std::uint64_t load_word(const unsigned char* bytes, unsigned size) {
  std::uint64_t word = 0;
  __builtin_expect(size == 8, true) ? std::memcpy(&word, bytes, 8) : std::memcpy(&word, bytes, 4);
  return word;
}

inline void store_word(unsigned char* bytes, unsigned size, std::uint64_t word) {
  __builtin_expect(size == 8, true) ? std::memcpy(bytes, &word, 8) : std::memcpy(bytes, &word, 4);
}

// A 64-bit space of bytes, zero at first, that costs the host only what is written.
class SparseMemory {
 public:
  // Bytes that lie side by side on the host, and never move.
  struct Region {
    std::uint64_t first = 0;
    std::uint64_t size = 0;
    unsigned char* bytes = nullptr;

    bool holds(std::uint64_t address) const { return address - first < size; }
    unsigned char* at(std::uint64_t address) const { return bytes + (address - first); }
  };

  static constexpr std::uint64_t kChunkSize = 512;

  // Makes the 64 MiB from `first` one region, which needs no look-up. Page tables go there. Call it before any write.
  // If much of it will be used, `dense` asks the host for large pages.
  void add_window(std::uint64_t first, bool dense = false);

  // Gives the memory from `first` up, a multiple of kChunkSize, other contents than zero: word_at(address) for each
  // 8-byte word. They too cost the host only what is used. Call it before any access there.
  void preset_from(std::uint64_t first, std::function<std::uint64_t(std::uint64_t)> word_at);

  Region region_at(std::uint64_t address);
  unsigned char* at(std::uint64_t address) {
    return window_.holds(address) ? window_.at(address) : region_at(address).at(address);
  }

  void read(std::uint64_t address, unsigned char* bytes, std::size_t size) const;
  void write(std::uint64_t address, const unsigned char* bytes, std::size_t size);
  void zero(std::uint64_t address, std::uint64_t size);

 private:
  using Chunk = std::array<unsigned char, kChunkSize>;

  unsigned char* existing(std::uint64_t address) const;
  unsigned char* chunk_at(std::uint64_t address) const;

  std::unique_ptr<void, decltype(&std::free)> window_bytes_{nullptr, &std::free};
  Region window_;
  mutable FlatMap<std::uint64_t, std::unique_ptr<Chunk>> chunks_;  // Even a read makes a chunk of preset contents.
  std::uint64_t first_preset_ = 0;
  std::function<std::uint64_t(std::uint64_t)> preset_word_;
};

}  // namespace mmusim::hw
