#pragma once

#include <optional>
#include <vector>

#include "hw/pte/format.h"
#include "hw/support/lru_map.h"

namespace mmusim::hw {

// Where a walk stands: about to read a table, with the rights that the entries above it have left, and their marks.
struct WalkPosition {
  PhysicalAddress table;
  unsigned level = 0;
  Rights rights = kAllRights;
  Marks marks = 0;
};

// Remembers pointer entries, in a fully associative LRU array for each upper level, so that a walk can start low down.
class WalkCache {
 public:
  WalkCache(const TableLayout& layout, const std::vector<std::uint32_t>& entries);

  bool enabled() const { return !levels_.empty(); }

  // The deepest table known for this address, or null.
  const WalkPosition* look_up(Asid process, VirtualAddress address);
  void remember(Asid process, VirtualAddress address, const WalkPosition& position);
  void invalidate(Asid process, VirtualAddress address);
  void flush(std::optional<Asid> process);

 private:
  struct Level {
    unsigned shift;
    LruMap<WalkPosition> pointers;

    PageId key(Asid process, VirtualAddress address) const { return {process, Page{address.value >> shift}}; }
  };

  std::vector<Level> levels_;
};

}  // namespace mmusim::hw
