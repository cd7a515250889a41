#pragma once

#include <optional>
#include <string>
#include <vector>

#include "sim/cli/command.h"
#include "sim/config/settings.h"

// What every command that builds a machine takes: MACHINE, the shortcuts, and --set.
namespace mmusim::sim {

Operands machine_operand();  // "[MACHINE]".
FlagGroup machine_flags();

// The machine, then the shortcuts, then each --set. The first form takes the machine from the first operand.
// A list in --policy is refused.
Settings machine_settings(const Arguments& arguments);
Settings machine_settings(const Arguments& arguments, const std::optional<std::string>& machine);

// The same for each policy of `--policy a,b`; without that flag, just one. An option given with --set goes to the
// policies that have it.
std::vector<Settings> settings_per_policy(const Arguments& arguments);

}  // namespace mmusim::sim
