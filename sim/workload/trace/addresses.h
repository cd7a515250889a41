#pragma once

#include "sim/workload/line.h"

namespace mmusim::sim {

// What the first lines show, when they are read in the addresses format.
struct AddressSurvey {
  std::size_t records = 0;
  std::size_t with_letter = 0;
  std::size_t showing_hex = 0;
  const Line* first_hex = nullptr;
  const Line* first_without_letter = nullptr;
};

AddressSurvey survey_addresses(Lines::const_iterator first, Lines::const_iterator last);

// By 0x, a hex letter or zero padding.
bool shows_hex(std::string_view number);

}  // namespace mmusim::sim
