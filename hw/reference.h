#pragma once

#include "hw/types.h"

namespace mmusim::hw {

struct Reference {
  VirtualAddress address;
  Access access = Access::Read;
  Asid process = 0;  // Counts from 0 among the processes that share one source.
};

struct BlockRuns;

// Where the CPU gets its references. They come in batches so that the hit path makes no virtual call.
class ReferenceSource {
 public:
  virtual ~ReferenceSource() = default;

  // The next references, valid until the next call; empty at the end.
  // It is called only once every reference of the previous batch has finished.
  virtual Span<Reference> next_batch() = 0;

  // Only for the speed of mmusim's own recordings: see hw/fast/blocks.h. It is called once after each batch.
  virtual BlockRuns* runs_after_batch() { return nullptr; }
};

// The virtual addresses that a page-table format can hold.
struct AddressWidth {
  unsigned bits = 64;
  bool sign_extended = false;  // The bits above the width must copy the top one, instead of being zero.

  constexpr bool holds(VirtualAddress address) const {
    if (!sign_extended) return (address.value & ~low_bits(bits)) == 0;
    return ((address.value + (1ULL << (bits - 1))) & ~low_bits(bits)) == 0;
  }
};

}  // namespace mmusim::hw
