#pragma once

#include "hw/support/flat_map.h"
#include "os/region.h"

namespace mmusim::os {

// Shared anonymous memory is a file that lives in swap. The kernel numbers such files from here.
constexpr std::uint32_t kFirstSharedMemory = 1U << 31;
constexpr bool is_shared_memory(std::uint32_t file) { return file >= kFirstSharedMemory; }

// Where a page's contents belong when they are not in a frame. Every holder of a page knows it by the same home.
struct Home {
  enum class Kind : std::uint8_t {
    Image,  // A private page that has never been written out: `owner` is its process, and `number` its page.
    Swap,   // A private page that has: `number` is its slot.
    File,   // `owner` is the file, and `number` the page in it.
  };

  Kind kind = Kind::Image;
  std::uint32_t owner = 0;
  std::uint64_t number = 0;

  static Home of(PageId page) { return {Kind::Image, page.process, page.page.value}; }
  static Home of(SwapSlot slot) { return {Kind::Swap, 0, slot.value}; }
  static Home of(FilePage page) { return {Kind::File, page.file, page.index}; }

  std::optional<FilePage> file() const {
    return kind == Kind::File ? std::optional(FilePage{owner, number}) : std::nullopt;
  }
  // The same, but not for shared memory.
  std::optional<FilePage> file_on_disk() const { return is_file_on_disk() ? file() : std::nullopt; }
  bool is_file_on_disk() const { return kind == Kind::File && !is_shared_memory(owner); }

  friend bool operator==(Home a, Home b) { return a.number == b.number && a.owner == b.owner && a.kind == b.kind; }
  friend bool operator!=(Home a, Home b) { return !(a == b); }
  friend std::uint64_t spread(Home home) { return hw::spread(home.number + (std::uint64_t{home.owner} << 40)); }
};

}  // namespace mmusim::os
