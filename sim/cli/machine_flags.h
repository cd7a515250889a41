#pragma once

#include <optional>
#include <string>
#include <vector>

#include "sim/cli/command.h"
#include "sim/config/settings.h"

// What every command that builds a machine takes: MACHINE, the shortcuts, and --set.
namespace mmusim::sim {

// A flag that sets one key. Its value is plain text, except that of --policy, which is YAML.
struct Shortcut {
  std::string_view flag;
  std::string_view value;
  std::string_view key;
  std::string_view help;
  bool takes_list = false;  // In a sweep.
};

const Shortcut* find_shortcut(std::string_view flag);  // Null if the flag is not one.

Operands machine_operand();               // "[MACHINE]".
Operands machine_and_program_operands();  // "[MACHINE] [-- PROGRAM [ARG ...]]". Give the command program_flags() too.
FlagGroup machine_flags(const Names& refused = {});  // Help says that the command does not take the `refused` ones.
FlagGroup program_flags();                           // --start-at and --stop-at.

// The files that the program after `--` may read, which no output may overwrite.
std::vector<std::string> program_inputs(const Arguments& arguments);

// The machine, then the shortcuts or the program, then each --set. The first form takes the machine from the first
// operand. A list in --policy is refused.
Settings machine_settings(const Arguments& arguments);
Settings machine_settings(const Arguments& arguments, const std::optional<std::string>& machine);

// The same for each policy of `--policy a,b`; without that flag, just one. An option given with --set goes to the
// policies that have it.
std::vector<Settings> settings_per_policy(const Arguments& arguments);

}  // namespace mmusim::sim
