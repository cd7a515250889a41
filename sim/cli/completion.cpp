#include <fmt/format.h>

#include <ostream>

#include "sim/cli/commands.h"
#include "sim/cli/help.h"
#include "sim/config/reference.h"

namespace mmusim::sim {
namespace {

constexpr std::string_view kScript = R"sh(# Bash completion for mmusim, as `mmusim --bash-completion` writes it.
_mmusim() {{
  local word=${{COMP_WORDS[COMP_CWORD]}} before=${{COMP_WORDS[COMP_CWORD - 1]}} choices="" flags="" files=no
  if ((COMP_CWORD == 1)); then
    choices="{commands}" flags="--help --version"
  else
    case "${{COMP_WORDS[1]}} $before" in
      *" --set" | *" --vary")
        choices="{keys}"
        compopt -o nospace 2>/dev/null
        ;;
{cases}    esac
  fi
  [[ $word == -* ]] && choices=$flags
  mapfile -t COMPREPLY < <(compgen -W "$choices" -- "$word")
  if [[ $files == yes && $word != -* ]]; then
    compopt -o filenames 2>/dev/null
    mapfile -t -O "${{#COMPREPLY[@]}}" COMPREPLY < <(compgen -f -- "$word")
  fi
  return 0
}}
complete -F _mmusim mmusim
)sh";

std::string case_for(const std::string& pattern, const Names& choices, const std::string& flags, bool files) {
  return fmt::format("      {}) choices=\"{}\" flags=\"{}\" files={} ;;\n", pattern, fmt::join(choices, " "), flags,
                     files ? "yes" : "no");
}

std::string cases_for(const Command& command) {
  std::string cases, flags = "--help";
  for (const FlagGroup& group : command.flags) {
    for (const Flag& flag : group.flags) {
      flags += fmt::format(" --{}", flag.name);
      if (flag.value.empty() || flag.value.substr(0, 4) == "KEY=") continue;
      std::string pattern = fmt::format("\"{} --{}\"", command.name, flag.name);
      if (flag.letter != 0) pattern += fmt::format(" | \"{} -{}\"", command.name, flag.letter);
      cases += case_for(pattern, flag.choices, "", flag.value == "FILE" || flag.value == "DIR");
    }
  }
  const std::string_view usage = command.operands.usage;
  const bool files = usage.find("MACHINE") != usage.npos || usage.find("PROGRAM") != usage.npos;
  return cases + case_for(fmt::format("\"{} \"*", command.name), command.operands.choices, flags, files);
}

}  // namespace

void print_bash_completion(std::ostream& out) {
  Names names;
  std::string cases;
  for (const Command& command : commands()) {
    names.push_back(command.name);
    cases += cases_for(command);
  }
  std::vector<std::string> keys;
  for (const KeyRow& row : key_rows()) {
    const bool takes_value = row.key->type != Key::Type::Section || row.key->optional || !row.key->shorthand.empty();
    if (takes_value) keys.push_back(row.path + '=');
  }
  out << fmt::format(kScript, fmt::arg("commands", fmt::join(names, " ")), fmt::arg("keys", fmt::join(keys, " ")),
                     fmt::arg("cases", cases));
}

}  // namespace mmusim::sim
