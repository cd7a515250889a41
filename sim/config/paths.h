#pragma once

#include <string>

namespace mmusim::sim {

// A path from a config in `folder`, made to mean the same file from anywhere: absolute, "builtin:..." or "-".
std::string anchored_path(const std::string& path, const std::string& folder);

// An anchored path, ready to open. Below the current folder it is relative again, which keeps messages short.
std::string usable_path(const std::string& anchored);

}  // namespace mmusim::sim
