#include "sim/text/terminal.h"

#include <sys/ioctl.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cstdlib>

#include "sim/text/characters.h"

namespace mmusim::sim {
namespace {

std::string_view environment(const char* name) {
  const char* value = std::getenv(name);
  return value ? value : "";
}

Terminal terminal_at(int descriptor) {
  constexpr long kNarrowest = 20;
  Terminal terminal;
  terminal.colour = isatty(descriptor) && environment("NO_COLOR").empty() && environment("TERM") != "dumb";
  winsize size{};
  long columns = std::strtol(std::string(environment("COLUMNS")).c_str(), nullptr, 10);
  if (columns <= 0 && ioctl(descriptor, TIOCGWINSZ, &size) == 0) columns = size.ws_col;
  if (columns > 0) terminal.width = static_cast<std::size_t>(std::max(columns, kNarrowest));
  return terminal;
}

// A number stays with what follows it, which is often its unit.
std::string_view first_word(std::string_view text) {
  const std::size_t end = text.find(' ');
  const bool is_number =
      end != std::string_view::npos && end > 0 && text.find_first_not_of("0123456789.,") == end && text[end - 1] >= '0';
  return text.substr(0, is_number ? text.find(' ', end + 1) : end);
}

void wrap_paragraph(std::string_view text, std::size_t width, std::vector<std::string>& lines) {
  lines.emplace_back();
  while (!text.empty()) {
    const std::string_view word = first_word(text);
    text.remove_prefix(std::min(word.size() + 1, text.size()));
    if (!lines.back().empty() && display_width(lines.back()) + 1 + display_width(word) > width) lines.emplace_back();
    if (!lines.back().empty()) lines.back() += ' ';
    lines.back() += word;
  }
}

}  // namespace

Terminal Terminal::standard_output() { return terminal_at(STDOUT_FILENO); }
Terminal Terminal::standard_error() { return terminal_at(STDERR_FILENO); }

std::string Terminal::paint(Ink ink, std::string_view text) const {
  constexpr std::array kCodes = {"0", "1", "2", "31", "32", "33", "35", "36"};
  if (!colour || ink == Ink::Plain || text.empty()) return std::string(text);
  return std::string("\033[").append(kCodes[static_cast<std::size_t>(ink)]).append("m").append(text).append("\033[0m");
}

std::size_t display_width(std::string_view text) {
  std::size_t width = 0;
  for (bool in_escape = false; !text.empty();) {
    const Character character = take_character(text);
    if (character.value == '\033' || in_escape) {
      in_escape = character.value != 'm';
    } else {
      width += columns_of(character);
    }
  }
  return width;
}

std::string printable(std::string_view text) {
  std::string shown(text);
  std::replace_if(
      shown.begin(), shown.end(), [](unsigned char byte) { return byte < ' ' || byte == 0x7F; }, '?');
  return shown;
}

std::vector<std::string> wrap(std::string_view text, std::size_t width) {
  std::vector<std::string> lines;
  for (std::size_t start = 0; start <= text.size();) {
    const std::size_t end = std::min(text.find('\n', start), text.size());
    wrap_paragraph(text.substr(start, end - start), width, lines);
    start = end + 1;
  }
  return lines;
}

}  // namespace mmusim::sim
