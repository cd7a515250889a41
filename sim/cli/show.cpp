#include <iostream>
#include <nlohmann/json.hpp>

#include "sim/cli/commands.h"
#include "sim/cli/machine_flags.h"
#include "sim/config/schema.h"
#include "sim/config/yaml.h"
#include "sim/report/json.h"

namespace mmusim::sim {
namespace {

int show(const Arguments& arguments) {
  if (arguments.has("schema")) {
    write_json(std::cout, config_schema());
    return kExitDone;
  }
  const Settings settings = machine_settings(arguments);
  Value document = *settings.resolve().resolved;
  if (!settings.sweep().is_null()) document.append("sweep", settings.sweep());
  std::cout << to_yaml(document);
  return kExitDone;
}

}  // namespace

Command show_command() {
  return {"show",
          "print a machine's whole config",
          machine_operand(),
          "Checks the config, and prints it as YAML with `extends`, the flags and the defaults written out. What it "
          "prints runs to the same result from any folder.",
          {machine_flags(), {"Instead", {{"schema", "", "print the JSON Schema of a config, for an editor"}}}},
          {{"Start a config of your own from a preset", "mmusim show skylake > mine.yaml"},
           {"See a policy's options with their defaults", "mmusim show --policy aging"},
           {"Have an editor complete and check keys", "mmusim show --schema > mmusim.schema.json"}},
          show};
}

}  // namespace mmusim::sim
