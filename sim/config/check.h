#pragma once

#include "sim/config/value.h"

namespace mmusim::sim {

// Holds what overlay() made against the declared keys, and returns every key in force with its value or its default.
// Throws hw::InputError for an unknown key, or a value of the wrong type or out of range.
Value check_config(const Value& given);

}  // namespace mmusim::sim
