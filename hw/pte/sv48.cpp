#include "hw/pte/riscv.h"

namespace mmusim::hw {

// Four levels of 8-byte entries map sign-extended 48-bit addresses into a 56-bit physical space.
std::unique_ptr<PteFormat> make_sv48(const PagingConfig& config) {
  return make_riscv({"sv48", {9, 9, 9, 9}, 8, 56, {48, true}}, config);
}

}  // namespace mmusim::hw
