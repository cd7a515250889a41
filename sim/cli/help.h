#pragma once

#include <iosfwd>
#include <string>

#include "sim/cli/command.h"

// Everything that is written from the table of commands.
namespace mmusim::sim {

constexpr std::string_view kProgramSummary = "a cycle-level MMU and paging emulator";
constexpr std::string_view kAboutMachine =
    "MACHINE describes the computer to simulate. It is a YAML file, or the name of a preset or a lesson. If you leave "
    "it out, you get the textbook's machine: 64 frames of 4 KiB, 200 ns memory, an 8 ms disk and the clock policy.";

std::string usage_of(const Command& command);  // "mmusim run [FLAGS] [MACHINE]".
std::string usage_of(const Flag& flag);        // "-o, --output FILE".

const std::vector<Example>& first_examples();  // The main uses, for someone who is new to the program.

void print_overview(std::ostream& out, const Terminal& terminal);
void print_help(std::ostream& out, const Command& command, const Terminal& terminal);
void print_man_page(std::ostream& out);
void print_bash_completion(std::ostream& out);

}  // namespace mmusim::sim
