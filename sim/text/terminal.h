#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

namespace mmusim::sim {

enum class Ink : std::uint8_t { Plain, Bold, Dim, Red, Green, Yellow, Magenta, Cyan };

// What a stream can show. The default is a file: no colour.
struct Terminal {
  bool colour = false;
  std::size_t width = 100;

  // Colour needs a terminal that is not dumb, and no NO_COLOR. COLUMNS overrides the width.
  static Terminal standard_output();
  static Terminal standard_error();

  std::string paint(Ink ink, std::string_view text) const;
};

// The columns that UTF-8 text takes. Colours take none, and East Asian characters two.
std::size_t display_width(std::string_view text);

// The user's text with '?' for each control character, so that it cannot command the terminal.
std::string printable(std::string_view text);

// Breaks text into lines at spaces, and at its own line ends. A word wider than `width` has a line to itself.
std::vector<std::string> wrap(std::string_view text, std::size_t width);

}  // namespace mmusim::sim
