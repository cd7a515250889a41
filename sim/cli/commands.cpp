#include "sim/cli/commands.h"

namespace mmusim::sim {

const std::vector<Command>& commands() {
  static const std::vector<Command> table = {
      run_command(),       steps_command(),  eat_command(),  sweep_command(), curve_command(),
      translate_command(), record_command(), show_command(), list_command(),
  };
  return table;
}

}  // namespace mmusim::sim
