#include "sim/config/paths.h"

#include <cstdlib>
#include <filesystem>

#include "sim/config/builtin.h"

namespace mmusim::sim {
namespace {

namespace fs = std::filesystem;

bool starts_with(const std::string& text, std::string_view prefix) {
  return text.compare(0, prefix.size(), prefix) == 0;
}

}  // namespace

std::string anchored_path(const std::string& path, const std::string& folder) {
  if (path == "-" || starts_with(path, kBuiltinPrefix)) return path;
  if (starts_with(folder, kBuiltinPrefix)) {
    const fs::path below = fs::path(folder.substr(kBuiltinPrefix.size())) / path;
    return std::string(kBuiltinPrefix) + below.lexically_normal().string();
  }
  const char* home = std::getenv("HOME");
  const fs::path whole =
      fs::absolute(home && starts_with(path, "~/") ? fs::path(home + path.substr(1)) : fs::path(folder) / path);
  if (whole.string().find("/../") == std::string::npos) return whole.lexically_normal();
  // After a symbolic link, only the file system knows where ".." leads.
  std::error_code error;
  const fs::path parent = fs::weakly_canonical(whole.parent_path(), error);
  return error ? whole : parent / whole.filename();
}

std::string usable_path(const std::string& anchored) {
  if (starts_with(anchored, kBuiltinPrefix)) return builtin_file(anchored.substr(kBuiltinPrefix.size()));
  std::error_code error;
  const std::string here = fs::current_path(error).string() + '/';
  if (error || !starts_with(anchored, here) || anchored == here || anchored == here + '-') return anchored;
  return anchored.substr(here.size());
}

}  // namespace mmusim::sim
