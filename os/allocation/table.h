#pragma once

#include <memory>
#include <string_view>
#include <vector>

#include "os/options.h"

namespace mmusim::os {

class Allocation;

// A row of the allocation table.
struct AllocationInfo {
  std::string_view name;
  std::vector<std::string_view> aliases;
  std::string_view summary;
  bool local;        // Each process has a quota and a policy of its own.
  bool needs_sizes;  // Program::size must be given.
  std::vector<OptionSpec> options;
  // Throws hw::InputError for options that are in range but do not fit together.
  std::unique_ptr<Allocation> (*make)(const Options&);
};

const std::vector<AllocationInfo>& allocations();

// By its exact name or alias; null if there is none.
const AllocationInfo* find_allocation(std::string_view name);

}  // namespace mmusim::os
