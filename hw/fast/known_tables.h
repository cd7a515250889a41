#pragma once

#include <algorithm>
#include <vector>

#include "hw/pte/format.h"
#include "hw/sparse_memory.h"
#include "hw/support/seldom.h"

namespace mmusim::hw {

// Where the host keeps the leaves that earlier walks have reached. Unlike the walk cache, this is no part of the
// simulated machine: it saves the host from following the same pointers again, and a walk pays for each all the same.
class KnownTables {
 public:
  explicit KnownTables(const TableLayout& layout)
      : entry_bytes_(layout.entry_bytes),
        run_bits_(layout.leaf_level == 0 ? std::min(layout.levels[0].bits, kBitsOfChunk)
                                         : layout.levels[layout.leaf_level].bits),
        run_mask_(low_bits(run_bits_)) {}

  // The page's leaf entry, or null if that is not known.
  unsigned char* find(PageId page) const {
    const Known& known = known_[index_of(page)];
    if (seldom(known.run != page.page.value >> run_bits_)) return nullptr;
    if (!known.entries) __builtin_unreachable();
    return known.entries + (page.page.value & run_mask_) * entry_bytes_;
  }

  // Where the machine has that entry, if find() knows it.
  std::uint64_t address_of(PageId page) const {
    return known_[index_of(page)].address + (page.page.value & run_mask_) * entry_bytes_;
  }

  // `entry` is where the page's leaf is. Its neighbours are then known too.
  void remember(PageId page, PhysicalAddress entry, SparseMemory& memory) {
    const std::uint64_t first = entry.value - (page.page.value & run_mask_) * entry_bytes_;
    const SparseMemory::Region region = memory.region_at(entry.value);
    if (!region.holds(first) || !region.holds(first + run_mask_ * entry_bytes_)) return;
    known_[index_of(page)] = {page.page.value >> run_bits_, region.at(first), first};
  }

  // For when the entry that maps these pages, above their leaves, has changed.
  void forget(PageId first, std::uint64_t pages) {
    const std::uint64_t runs = std::clamp<std::uint64_t>(pages >> run_bits_, 1, kSize);
    for (std::uint64_t run = 0; run < runs; ++run) {
      known_[index_of({first.process, Page{first.page.value + (run << run_bits_)}})] = {};
    }
  }

 private:
  // The leaves of a run of pages: a whole last table, or a piece of a table that is the only level.
  struct alignas(32) Known {
    std::uint64_t run = kUnlimited;
    unsigned char* entries = nullptr;
    std::uint64_t address = 0;
  };

  static constexpr std::size_t kSize = 4096;
  static constexpr unsigned kBitsOfChunk = 6;

  // No two processes have the same run in the same place.
  std::size_t index_of(PageId page) const {
    return ((page.page.value >> run_bits_) + page.process * std::size_t{539}) % kSize;
  }

  std::uint64_t entry_bytes_;
  unsigned run_bits_;
  std::uint64_t run_mask_;
  std::vector<Known> known_{kSize};
};

}  // namespace mmusim::hw
