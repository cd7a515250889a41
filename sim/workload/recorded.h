#pragma once

#include <cstddef>
#include <memory>

#include "sim/workload/workload.h"

namespace mmusim::sim {

// Reads a workload once, and gives one that replays it from memory, which forked processes then share.
// It takes what it uses, 1 to 10 bytes a reference, out of `byte_budget`. If that is not enough, it takes nothing and
// gives `workload` itself, ready to be read many times. Call it before the workload's first open().
std::shared_ptr<Workload> record_in_memory(const std::shared_ptr<Workload>& workload, std::size_t& byte_budget);

}  // namespace mmusim::sim
