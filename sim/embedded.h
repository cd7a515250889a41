#pragma once

#include <string_view>
#include <vector>

namespace mmusim::sim {

// A file that mmusim_embed() in sim/cmake/Embed.cmake compiled into the program.
struct EmbeddedFile {
  std::string_view path;
  std::string_view text;
};

}  // namespace mmusim::sim
