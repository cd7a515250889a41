#pragma once

#include <cstdio>
#include <cstdlib>

#include "hw/error.h"
#include "hw/random.h"
#include "sim/workload/recorded.h"

// Any input may be refused with hw::InputError. Another exception, a sanitizer's report or a broken promise is a bug.
namespace mmusim::fuzz {

inline void require(bool holds, const char* promise) {
  if (holds) return;
  std::fprintf(stderr, "broken promise: %s\n", promise);
  std::abort();
}

// Three bits choose the machine.
inline sim::WorkloadContext context_from(unsigned bits) {
  sim::WorkloadContext context;
  context.page_bits = (bits & 1) != 0 ? 4 : 12;
  if ((bits & 2) != 0) context.width = {(bits & 4) != 0 ? 48U : 32U, (bits & 4) != 0};
  return context;
}

inline std::uint64_t digest(sim::Workload& workload, const sim::WorkloadContext& context) {
  const std::size_t processes = workload.process_ids().size();
  std::uint64_t sum = 0;
  const auto source = workload.open();
  require(!source->next_batch().empty(), "a workload has a reference");
  const auto again = workload.open();
  for (auto batch = again->next_batch(); !batch.empty(); batch = again->next_batch()) {
    for (const hw::Reference& reference : batch) {
      require(context.width.holds(reference.address), "every address fits the machine");
      require(reference.process == 0 || reference.process < processes, "every process has an id");
      sum = hw::scramble(sum + reference.address.value) + static_cast<unsigned>(reference.access) + reference.process;
    }
  }
  return sum;
}

inline void read_workload(sim::WorkloadSpec spec, const sim::WorkloadContext& context) {
  spec.references = 1500;  // More than a batch.
  try {
    const auto workload = sim::make_workload(spec, context);
    const std::uint64_t sum = digest(*workload, context);
    std::size_t budget = 1 << 20;
    require(digest(*sim::record_in_memory(workload, budget), context) == sum, "every reading gives the same");
  } catch (const hw::InputError& error) {
    require(*error.what() != '\0', "an error has a message");
  }
}

}  // namespace mmusim::fuzz
