#pragma once

#include <algorithm>
#include <optional>
#include <vector>

#include "hw/types.h"

namespace mmusim::hw {

// A page of a file that processes map. Files are known by number.
struct FilePage {
  std::uint32_t file = 0;
  std::uint64_t index = 0;

  friend constexpr bool operator==(FilePage a, FilePage b) { return a.file == b.file && a.index == b.index; }
};

// One page's journey between a frame and the disk.
struct PageTransfer {
  PageId page;
  Frame frame;
  std::optional<SwapSlot> slot;  // With no slot and no file, the page is read from the program's image.
  std::optional<FilePage> file{};
};

// It must stay in place until the disk has finished with it.
struct DiskRequest {
  bool write = false;
  std::vector<PageTransfer> pages;
  std::uint32_t tag = 0;  // The requester's own.

  // Filled in by the disk.
  Cycles submitted;
  Cycles started;
  Cycles finished;

  // Makes it a request for one page, which the caller then names.
  PageTransfer& one_page() {
    if (pages.size() != 1) make_one_page();
    return pages.front();
  }
  void name_one_page(PageId page, Frame frame, std::optional<SwapSlot> slot, std::optional<FilePage> file = {}) {
    one_page() = {page, frame, slot, file};
  }

 private:
  [[gnu::noinline, gnu::cold]] void make_one_page() { pages.resize(1); }
};

// What pages hold before any has been written to swap.
class ProgramImage {
 public:
  virtual ~ProgramImage() = default;
  virtual void read(Asid process, VirtualAddress address, unsigned char* bytes, std::size_t size) const = 0;
  // What a mapped file holds before any page has been written to it. The offset is in bytes.
  virtual void read_file(std::uint32_t /*file*/, std::uint64_t /*offset*/, unsigned char* bytes,
                         std::size_t size) const {
    std::fill_n(bytes, size, 0);
  }
};

}  // namespace mmusim::hw
