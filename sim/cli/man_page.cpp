#include <ostream>

#include "sim/cli/commands.h"
#include "sim/cli/help.h"
#include "sim/version.h"

namespace mmusim::sim {
namespace {

constexpr std::string_view kClosingSections = R"(.SH EXIT STATUS
.TP
.B 0
Done.
.TP
.B 1
The run or a write failed, this computer ran out of memory, or \fB\-\-verify\fP found a wrong byte.
.TP
.B 2
A flag, the config or a trace is wrong. The message says where the error is, what is wrong, and how to fix it.
.TP
.B 3
\fBcheck\fP found a mistake in the answer.
.SH ENVIRONMENT
.TP
.B NO_COLOR
Turns colour off. There is none unless the output is a terminal.
.TP
.B COLUMNS
The width to which tables are fitted.
.TP
.B TMPDIR
The folder for temporary copies of a trace or of a program\(aqs references.
.SH SEE ALSO
.B mmusim list keys
describes every key of a config. The manual is installed in share/doc/mmusim.
)";

// One line of roff that prints as the text reads. A line end starts a paragraph.
std::string roff(std::string_view text) {
  std::string escaped = "\\&";
  for (const char letter : text) {
    if (letter == '\n') {
      escaped += "\n.PP\n\\&";
    } else if (letter == '\\' || letter == '-' || letter == '\'' || letter == '`') {
      escaped += letter == '\\' ? "\\e" : letter == '-' ? "\\-" : letter == '\'' ? "\\(aq" : "\\(ga";
    } else {
      escaped += letter;
    }
  }
  return escaped;
}

void print_roff_examples(std::ostream& out, const std::vector<Example>& examples) {
  for (const Example& example : examples) {
    out << ".PP\n" << roff(example.purpose) << ":\n.RS\n.EX\n" << roff(example.line) << "\n.EE\n.RE\n";
  }
}

void print_command(std::ostream& out, const Command& command) {
  out << ".SS " << roff(usage_of(command)) << '\n' << roff(command.description) << '\n';
  for (const FlagGroup& group : command.flags) {
    for (const Flag& flag : group.flags)
      out << ".TP\n\\fB" << roff(usage_of(flag)) << "\\fP\n" << roff(flag.help) << '\n';
  }
  print_roff_examples(out, command.examples);
}

}  // namespace

void print_man_page(std::ostream& out) {
  out << ".\\\" -*- coding: UTF-8 -*-\n.TH MMUSIM 1 \"\" \"mmusim " << version() << "\" \"User Commands\"\n.ad l\n.nh\n"
      << ".SH NAME\nmmusim \\- " << kProgramSummary << '\n'
      << ".SH SYNOPSIS\n.B mmusim\n.I COMMAND\n.RI [ FLAGS ]\n.RI [ MACHINE ]\n"
      << ".SH DESCRIPTION\n"
      << roff(kAboutMachine) << '\n';
  for (const Command& command : commands()) out << ".TP\n.B " << command.name << '\n' << roff(command.summary) << '\n';
  out << ".SH EXAMPLES\n";
  print_roff_examples(out, first_examples());
  out << ".SH COMMANDS\n";
  for (const Command& command : commands()) print_command(out, command);
  out << kClosingSections;
}

}  // namespace mmusim::sim
