#include <gtest/gtest.h>

#include <filesystem>
#include <fstream>

namespace mmusim {
namespace {

// The includes under a folder that start with one of the prefixes.
std::vector<std::string> includes_in(const std::string& folder, const std::vector<std::string>& prefixes) {
  std::vector<std::string> found;
  for (const auto& entry : std::filesystem::recursive_directory_iterator(MMUSIM_SOURCE_DIR "/" + folder)) {
    std::ifstream file(entry.path());
    for (std::string line; entry.is_regular_file() && std::getline(file, line);) {
      for (const std::string& prefix : prefixes) {
        if (line.rfind("#include", 0) == 0 && line.compare(10, prefix.size(), prefix) == 0) {
          found.push_back(entry.path().string() + ": " + line);
        }
      }
    }
  }
  return found;
}

TEST(Layers, IncludesPointOneWay) {
  const std::vector<std::string> none;
  EXPECT_NE(includes_in("os", {"hw/"}), none);
  EXPECT_EQ(includes_in("hw", {"os/", "sim/", "..", "yaml", "nlohmann", "fstream"}), none);
  EXPECT_EQ(includes_in("os", {"sim/", "..", "yaml", "nlohmann", "systemc", "tlm", "iostream"}), none);
}

}  // namespace
}  // namespace mmusim
