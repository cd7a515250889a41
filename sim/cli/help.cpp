#include "sim/cli/help.h"

#include <fmt/core.h>

#include <algorithm>
#include <ostream>

#include "sim/cli/commands.h"
#include "sim/text/table.h"

namespace mmusim::sim {
namespace {

constexpr std::size_t kIndent = 2;
constexpr std::size_t kWidestText = 100;

Table two_columns() { return Table({{"", Table::Align::Left}, {"", Table::Align::Wrap}}, kIndent); }

void print_paragraphs(std::ostream& out, std::string_view text, const Terminal& terminal) {
  for (std::size_t start = 0; start < text.size();) {
    const std::size_t end = std::min(text.find('\n', start), text.size());
    if (end > start) {
      out << '\n';
      for (const std::string& line : wrap(text.substr(start, end - start), std::min(terminal.width, kWidestText))) {
        out << line << '\n';
      }
    }
    start = end + 1;
  }
}

void print_heading(std::ostream& out, std::string_view heading, const Terminal& terminal) {
  out << '\n' << terminal.paint(Ink::Bold, std::string(heading) + ':') << '\n';
}

void print_examples(std::ostream& out, const std::vector<Example>& examples, const Terminal& terminal) {
  print_heading(out, "Examples", terminal);
  for (const Example& example : examples) {
    out << "  " << terminal.paint(Ink::Dim, fmt::format("# {}", example.purpose)) << "\n  " << example.line << '\n';
  }
}

void print_flags(std::ostream& out, const Command& command, const Terminal& terminal) {
  std::size_t width = 0;
  for (const FlagGroup& group : command.flags) {
    for (const Flag& flag : group.flags) width = std::max(width, usage_of(flag).size());
  }
  for (const FlagGroup& group : command.flags) {
    print_heading(out, group.title, terminal);
    Table table = two_columns();
    for (const Flag& flag : group.flags) {
      table.add_row({terminal.paint(Ink::Cyan, fmt::format("{:<{}}", usage_of(flag), width)), std::string(flag.help)});
    }
    table.print(out, terminal);
  }
}

}  // namespace

std::string usage_of(const Command& command) {
  return std::string(trimmed(
      fmt::format("mmusim {}{} {}", command.name, command.flags.empty() ? "" : " [FLAGS]", command.operands.usage)));
}

std::string usage_of(const Flag& flag) {
  const std::string letter = flag.letter != 0 ? fmt::format("-{}, ", flag.letter) : "";
  return std::string(trimmed(fmt::format("{}--{} {}", letter, flag.name, flag.value)));
}

const std::vector<Example>& first_examples() {
  static const std::vector<Example> examples{
      {"Describe a machine in YAML: start from a preset, edit the file, and run it",
       "mmusim show textbook > mine.yaml && mmusim run mine.yaml"},
      {"Measure how page faults raise the access time", "mmusim eat"},
      {"See the MMU set the reference bits, and the clock clear them",
       "mmusim steps --policy clock --frames 3 --refs \"1 2 3 4 2 5 2\" --explain evictions"},
      {"Run a real program on a model of a real MMU", "mmusim run skylake -- ls -l"},
      {"Open the playground and the lessons in a browser", "mmusim serve"}};
  return examples;
}

void print_overview(std::ostream& out, const Terminal& terminal) {
  out << "mmusim: " << kProgramSummary << "\n\n"
      << terminal.paint(Ink::Bold, "Usage:") << " mmusim COMMAND [FLAGS] [MACHINE]\n";
  print_heading(out, "Commands", terminal);
  Table table = two_columns();
  for (const Command& command : commands()) {
    table.add_row({terminal.paint(Ink::Cyan, command.name), std::string(command.summary)});
  }
  table.print(out, terminal);
  print_paragraphs(out, kAboutMachine, terminal);
  print_examples(out, first_examples(), terminal);
  print_paragraphs(out,
                   "`mmusim COMMAND --help` explains a command and its flags. `mmusim --version` prints the version.",
                   terminal);
}

void print_help(std::ostream& out, const Command& command, const Terminal& terminal) {
  out << "mmusim " << command.name << ": " << command.summary << "\n\n"
      << terminal.paint(Ink::Bold, "Usage:") << ' ' << usage_of(command) << '\n';
  print_paragraphs(out, command.description, terminal);
  if (command.operands.usage.find("MACHINE") != std::string_view::npos) print_paragraphs(out, kAboutMachine, terminal);
  print_flags(out, command, terminal);
  print_examples(out, command.examples, terminal);
}

}  // namespace mmusim::sim
