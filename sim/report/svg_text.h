#pragma once

#include <string>
#include <string_view>
#include <vector>

// Anybody's text, made fit for an SVG picture. Sizes are in pixels.
namespace mmusim::sim {

// With markup escaped, and '?' for whatever XML cannot hold.
std::string xml_text(std::string_view text);

// An estimate on the wide side, since the viewer chooses the font.
double text_width(std::string_view text, double font_size);

// At least one line and at most `most_lines`, none wider than `width`. If the text is too long, an ellipsis
// replaces its middle, because names that are alike differ at one end.
std::vector<std::string> fit_text(std::string_view text, double font_size, double width, std::size_t most_lines);

}  // namespace mmusim::sim
