#pragma once

#include "sim/config/config.h"
#include "sim/config/value.h"

namespace mmusim::sim {

class Section;

// Turns what check_config() made into the machine's own types. Throws hw::InputError for keys that do not fit together.
Config build_config(Value resolved);

// The part of that for cpu, mmu, memory, caches and disk.
hw::BoardConfig build_hardware(const Section& root);

}  // namespace mmusim::sim
