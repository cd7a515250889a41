#include "sim/version.h"

namespace mmusim::sim {

std::string_view version() { return MMUSIM_VERSION; }

}  // namespace mmusim::sim
