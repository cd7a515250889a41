#include "sim/config/builtin.h"

#include <algorithm>
#include <filesystem>

#include "hw/error.h"
#include "sim/embedded.h"

namespace mmusim::sim {

const std::vector<EmbeddedFile>& embedded_configs();

std::string_view BuiltinConfig::name() const {
  const std::string_view file = path.substr(path.rfind('/') + 1);
  return file.substr(0, file.rfind('.'));
}

std::string_view BuiltinConfig::summary() const {
  const std::string_view comment = text.substr(std::min(text.find('#'), text.size()));
  return comment.empty() ? comment : trimmed(comment.substr(0, comment.find('\n')).substr(1));
}

bool BuiltinConfig::is_lesson() const { return path.rfind("lessons/", 0) == 0; }

const std::vector<BuiltinConfig>& builtin_configs() {
  static const std::vector<BuiltinConfig> configs = [] {
    std::vector<BuiltinConfig> all;
    for (const EmbeddedFile& file : embedded_configs()) all.push_back({file.path, file.text});
    return all;
  }();
  return configs;
}

Names builtin_names() {
  Names names;
  for (const BuiltinConfig& config : builtin_configs()) names.push_back(config.name());
  return names;
}

const BuiltinConfig* find_builtin(std::string_view name) {
  for (const BuiltinConfig& config : builtin_configs()) {
    const std::string_view without_ending = config.path.substr(0, config.path.rfind('.'));
    if (same_name(config.name(), name) || name == without_ending || name == config.path) return &config;
  }
  return nullptr;
}

// The files are found from the program's own place, so an installation can be moved. The build links them beside it.
std::string builtin_file(std::string_view path) {
  namespace fs = std::filesystem;
  std::error_code error;
  const fs::path program_folder = fs::read_symlink("/proc/self/exe", error).parent_path();
  const fs::path installed = (program_folder / MMUSIM_CONFIGS_FROM_PROGRAM / path).lexically_normal();
  for (const fs::path& file : {program_folder / "configs" / path, installed}) {
    if (fs::exists(file, error)) return file;
  }
  throw hw::InputError("there is no " + installed.string() +
                       "; check the name, or install mmusim again, since the program alone is not enough");
}

}  // namespace mmusim::sim
