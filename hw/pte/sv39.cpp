#include "hw/pte/riscv.h"

namespace mmusim::hw {

// Three levels of 8-byte entries map sign-extended 39-bit addresses into a 56-bit physical space.
std::unique_ptr<PteFormat> make_sv39(const PagingConfig& config) {
  return make_riscv({"sv39", {9, 9, 9}, 8, 56, {39, true}}, config);
}

}  // namespace mmusim::hw
