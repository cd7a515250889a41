#pragma once

#include <map>
#include <vector>

#include "hw/config.h"
#include "hw/events.h"

namespace mmusim::sim {

// Page-table entries, by physical address. The rest of memory is zero.
using Entries = std::map<std::uint64_t, std::uint64_t>;

struct TranslationQuery {
  hw::VirtualAddress address;
  hw::Access access = hw::Access::Read;
  hw::Mode mode = hw::Mode::User;
  hw::PhysicalAddress root;
  Entries entries;
};

struct TranslationAnswer {
  hw::Fault fault = hw::Fault::None;
  hw::PhysicalAddress physical;
  std::vector<hw::event::EntryRead> reads;
  std::vector<hw::event::EntryWrite> writes;
  Entries after;
};

// Puts the entries in a RAM and sends one access through an MMU: the same modules that simulate() runs, and so also
// once in a process.
TranslationAnswer translate(const hw::BoardConfig& hardware, const TranslationQuery& query);

}  // namespace mmusim::sim
