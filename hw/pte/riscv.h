#pragma once

#include "hw/pte/formats.h"

namespace mmusim::hw {

// What tells the RISC-V formats apart. They share one entry layout and one set of rules.
struct RiscVShape {
  std::string_view name;
  std::vector<unsigned> index_bits;
  unsigned entry_bytes;
  unsigned physical_bits;
  AddressWidth width;
};

std::unique_ptr<PteFormat> make_riscv(const RiscVShape& shape, const PagingConfig& config);

}  // namespace mmusim::hw
