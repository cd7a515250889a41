#pragma once

#include <string>
#include <vector>

#include "sim/config/key.h"

// The declared keys as a flat list, for `list keys`, completion and the manual.
namespace mmusim::sim {

struct KeyRow {
  std::string path;  // "mmu.tlb.entries", "caches.0.size".
  const Key* key;
  std::string condition;  // "model: hdd", for a key that goes only with that.
};

// The options of policies, allocations and patterns are left to their own lists.
std::vector<KeyRow> key_rows();

// The key's help, with its condition.
std::string describe_meaning(const KeyRow& row);

// The reference table of docs/configuration.md.
std::string key_table_in_markdown();

}  // namespace mmusim::sim
