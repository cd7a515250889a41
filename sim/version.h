#pragma once

#include <string_view>

namespace mmusim::sim {

// The release, such as "1.0.0".
std::string_view version();

}  // namespace mmusim::sim
