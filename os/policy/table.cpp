#include "os/policy/table.h"

#include <algorithm>

namespace mmusim::os {

// Each is defined in the file of its name.
PolicyInfo fifo_policy();
PolicyInfo clock_policy();
PolicyInfo lru_policy();
PolicyInfo opt_policy();

const std::vector<PolicyInfo>& policies() {
  static const std::vector<PolicyInfo> table{
      // The textbook's bit policies.
      fifo_policy(),
      clock_policy(),
      // The textbook's watching policies.
      lru_policy(),
      opt_policy(),
  };
  return table;
}

const PolicyInfo* find_policy(std::string_view name) {
  for (const PolicyInfo& row : policies()) {
    if (row.name == name || std::find(row.aliases.begin(), row.aliases.end(), name) != row.aliases.end()) return &row;
  }
  return nullptr;
}

}  // namespace mmusim::os
