#include "os/allocation/table.h"

#include <algorithm>

#include "os/allocation/allocation.h"

namespace mmusim::os {

const std::vector<AllocationInfo>& allocations() {
  static const std::vector<AllocationInfo> table{
      global_allocation(),      equal_allocation(), proportional_allocation(), fixed_allocation(),
      working_set_allocation(), pff_allocation(),   pff_interval_allocation(),
  };
  return table;
}

const AllocationInfo* find_allocation(std::string_view name) {
  for (const AllocationInfo& row : allocations()) {
    if (row.name == name || std::count(row.aliases.begin(), row.aliases.end(), name) > 0) return &row;
  }
  return nullptr;
}

}  // namespace mmusim::os
