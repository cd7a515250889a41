#include "hw/pte/riscv.h"

namespace mmusim::hw {

// Two levels of 4-byte entries map 32-bit addresses into a 34-bit physical space.
std::unique_ptr<PteFormat> make_sv32(const PagingConfig& config) {
  return make_riscv({"sv32", {10, 10}, 4, 34, {32, false}}, config);
}

}  // namespace mmusim::hw
