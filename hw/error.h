#pragma once

#include <stdexcept>

namespace mmusim::hw {

// A wrong flag, config or trace: something that the user can mend, and the program's exit status 2.
// The message names the place, the cause and the mend. Any other exception is a failure of the run, status 1.
class InputError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

}  // namespace mmusim::hw
