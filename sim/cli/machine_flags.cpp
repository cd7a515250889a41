#include "sim/cli/machine_flags.h"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <filesystem>

#include "sim/config/builtin.h"
#include "sim/config/key.h"
#include "sim/sweep/slurm.h"
#include "sim/text/characters.h"
#include "sim/text/list.h"
#include "sim/text/quantity.h"
#include "sim/workload/recorder/program_workload.h"
#include "sim/workload/recorder/valgrind.h"

namespace mmusim::sim {
namespace {

using hw::InputError;

constexpr std::array<Shortcut, 9> kShortcuts = {{
    {"policy", "NAME", "os.policy", "the replacement policy", true},
    {"frames", "N", "memory.frames", "the frames of memory", true},
    {"refs", "STRING", "workload.refs", "a reference string, such as \"1 2 3w 1\""},
    {"addresses", "STRING", "workload.addresses", "a string of addresses, such as \"100 432w 0x1f0\""},
    {"page-size", "SIZE", "mmu.page_size", "the size of a page; with --addresses, any whole number", true},
    {"trace", "FILE", "workload.trace", "a trace, plain or compressed; - is standard input"},
    {"format", "NAME", "workload.format", "the trace's format, where its content does not tell"},
    {"columns", "ROLES", "workload.columns", "what each column of a table is, such as process,op,address"},
    {"seed", "N", "seed", "the seed of patterns and random choices", true},
}};

const Key& key_at(std::string_view path) {
  const Key* key = &config_keys();
  for (std::size_t start = 0; start < path.size(); start += key->name.size() + 1) {
    key = key->find_child(path.substr(start, path.find('.', start) - start));
  }
  return *key;
}

struct Assignment {
  std::string key;
  std::string value;

  bool is_overlay() const { return same_name(key, "extends"); }
};

std::vector<Assignment> assignments(const Arguments& arguments) {
  std::vector<Assignment> all;
  for (const std::string& text : arguments.all("set")) {
    const std::size_t sign = text.find('=');
    if (sign == 0 || sign == std::string::npos) {
      throw InputError(fmt::format("--set: {} is not KEY=VALUE; write it as in memory.latency=100ns", excerpt(text)));
    }
    all.push_back({std::string(trimmed(std::string_view(text).substr(0, sign))), text.substr(sign + 1)});
  }
  return all;
}

std::vector<std::string> listed_policies(const Arguments& arguments) {
  const std::optional<std::string> list = arguments.text("policy");
  if (!list) return {};
  return at_place("--policy", [&] { return split_list(*list); });
}

std::optional<std::string> first_operand(const Arguments& arguments) {
  return arguments.operands().empty() ? std::nullopt : std::optional(arguments.operands().front());
}

void check_one_source(const Arguments& arguments, const std::optional<std::string>& machine) {
  std::vector<std::string> sources;
  for (const std::string flag : {"refs", "addresses", "trace"}) {
    if (arguments.has(flag)) sources.push_back("--" + flag);
  }
  if (!arguments.program().empty()) sources.emplace_back("the program after --");
  if (sources.size() > 1) {
    throw InputError(fmt::format("{} and {} each give the references; keep one", sources[0], sources[1]));
  }
  if (!machine || machine->find_first_not_of("0123456789,w") != std::string::npos) return;
  if (arguments.has("refs"))
    throw InputError("--refs: put the whole reference string in quotes, as in --refs \"1 2 3\"");
  if (arguments.has("addresses")) {
    throw InputError("--addresses: put all the addresses in quotes, as in --addresses \"100 432 101\"");
  }
}

// So `mmusim run -- FILE` can load a config whose name starts with a dash.
bool names_machine(const std::string& word) {
  const std::filesystem::path ending = std::filesystem::path(lower_case(word)).extension();
  std::error_code error;
  return find_builtin(word) || ending == ".yaml" || ending == ".yml" || ending == ".json" ||
         (!find_program(word) && std::filesystem::exists(word, error));
}

bool writes_to_standard_output(const Arguments& arguments) {
  return std::any_of(arguments.given().begin(), arguments.given().end(), [](const Arguments::Given& given) {
    return given.flag->value == "FILE" && (given.value == "-" || given.value == "/dev/stdout");
  });
}

// Makes the program after `--` the workload, and allows it to run.
void set_program(const Arguments& arguments, Settings& settings) {
  if (!arguments.program().empty()) {
    program_inputs(arguments);  // Refuses a program that does not exist.
    std::string command_line;
    for (const std::string& word : arguments.program())
      command_line += (command_line.empty() ? "" : " ") + shell_word(word);
    command_line = printable(command_line);
    settings.set("workload.program", Value::text(command_line, Origin::flag("--")));
    allow_program(command_line, {arguments.program(), writes_to_standard_output(arguments)});
  }
  for (const auto& [flag, key] : {std::pair("start-at", "workload.start_at"), {"stop-at", "workload.stop_at"}}) {
    const std::optional<std::string> function = arguments.text(flag);
    if (!function) continue;
    if (arguments.program().empty()) {
      throw InputError(fmt::format(
          "--{} needs a program; end the command with -- PROGRAM, or give this flag to `mmusim record`", flag));
    }
    settings.set(key, Value::text(*function, Origin::flag("--" + std::string(flag))));
  }
}

Settings with_shortcuts(const Arguments& arguments, const std::optional<std::string>& machine) {
  check_one_source(arguments, machine);
  Settings settings;
  if (machine) settings.load(*machine);
  // An overlay is part of the machine. Laid on last, it would undo --frames.
  for (const Assignment& assignment : assignments(arguments)) {
    if (assignment.is_overlay()) settings.set(assignment.key, assignment.value, Origin::flag("--set"));
  }
  set_program(arguments, settings);
  for (const Shortcut& shortcut : kShortcuts) {
    if (shortcut.flag == "policy") continue;  // It may be a list, with one machine for each policy.
    if (const std::optional<std::string> value = arguments.text(shortcut.flag)) {
      settings.set(shortcut.key, Value::text(*value, Origin::flag("--" + std::string(shortcut.flag))));
    }
  }
  return settings;
}

// Whether this is `os.policy.OPTION`, for an option that the policy has.
bool is_option_of(const std::string& policy, const std::string& key) {
  Settings probe;
  probe.set("os.policy", policy, Origin::flag("--policy"));
  const std::vector<os::OptionSpec>& options = probe.resolve().kernel.policy.info->options;
  return std::any_of(options.begin(), options.end(), [&](const os::OptionSpec& option) {
    return canonical_key(key) == "os.policy." + std::string(option.name);
  });
}

std::vector<Settings> all_settings(const Arguments& arguments, const std::optional<std::string>& machine) {
  const std::vector<std::string> policies = listed_policies(arguments);
  std::vector<Settings> all(std::max<std::size_t>(policies.size(), 1), with_shortcuts(arguments, machine));
  for (std::size_t index = 0; index < policies.size(); ++index) {
    all[index].set("os.policy", policies[index], Origin::flag("--policy"));
  }
  for (const Assignment& assignment : assignments(arguments)) {
    if (assignment.is_overlay()) continue;
    const auto has_option = [&](const std::string& policy) { return is_option_of(policy, assignment.key); };
    const bool is_for_some = policies.size() > 1 && std::any_of(policies.begin(), policies.end(), has_option);
    for (std::size_t index = 0; index < all.size(); ++index) {
      if (is_for_some && !has_option(policies[index])) continue;
      all[index].set(assignment.key, assignment.value, Origin::flag("--set"));
    }
  }
  return all;
}

}  // namespace

const Shortcut* find_shortcut(std::string_view flag) {
  const auto is_it = [&](const Shortcut& shortcut) { return shortcut.flag == flag; };
  const auto* found = std::find_if(kShortcuts.begin(), kShortcuts.end(), is_it);
  return found == kShortcuts.end() ? nullptr : found;
}

Operands machine_operand() { return {"[MACHINE]", 0, 1, builtin_names()}; }

Operands machine_and_program_operands() {
  return {"[MACHINE] [-- PROGRAM [ARG ...]]", 0, 1, builtin_names(), names_machine};
}

std::vector<std::string> program_inputs(const Arguments& arguments) {
  if (arguments.program().empty()) return {};
  return Launch{arguments.program()}.possible_inputs();
}

FlagGroup machine_flags(const Names& refused) {
  FlagGroup group{"Machine", {}};
  for (const Shortcut& shortcut : kShortcuts) {
    const Key& key = key_at(shortcut.key);
    const Key& chooser = key.shorthand.empty() ? key : *key.find_child(key.shorthand);
    const bool is_refused = std::find(refused.begin(), refused.end(), shortcut.flag) != refused.end();
    const std::string_view help = is_refused ? "does not apply to this command" : shortcut.help;
    group.flags.push_back({shortcut.flag, shortcut.value, help, false, 0, chooser.word_names()});
  }
  group.flags.push_back(
      {"set", "KEY=VALUE", "set any key that `mmusim list keys` names, to a YAML value; repeats", true});
  return group;
}

FlagGroup program_flags() {
  return {"Part of the program",
          {{"start-at", "FUNCTION", "start when the program first reaches this function"},
           {"stop-at", "FUNCTION", "end the program when it reaches this function after the start"}}};
}

Settings machine_settings(const Arguments& arguments) { return machine_settings(arguments, first_operand(arguments)); }

Settings machine_settings(const Arguments& arguments, const std::optional<std::string>& machine) {
  if (listed_policies(arguments).size() > 1) {
    throw InputError(
        "--policy: give one policy here. To compare several, use `mmusim sweep --vary os.policy=LIST`, `mmusim steps` "
        "or `mmusim run --html`");
  }
  return all_settings(arguments, machine).front();
}

std::vector<Settings> settings_per_policy(const Arguments& arguments) {
  return all_settings(arguments, first_operand(arguments));
}

}  // namespace mmusim::sim
