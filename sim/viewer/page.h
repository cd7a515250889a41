#pragma once

#include <iosfwd>
#include <string>
#include <vector>

namespace mmusim::sim::viewer {

// Writes the replay: one HTML file that holds its styles, its scripts and the runs, as Recorder::finish gives them.
void write_page(std::ostream& out, const std::vector<std::string>& runs);

}  // namespace mmusim::sim::viewer
