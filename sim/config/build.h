#pragma once

#include "sim/config/config.h"
#include "sim/config/value.h"

namespace mmusim::sim {

// Turns what check_config() made into the machine's own types. Throws hw::InputError for keys that do not fit together.
Config build_config(Value resolved);

}  // namespace mmusim::sim
