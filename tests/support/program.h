#pragma once

#include <filesystem>
#include <nlohmann/json.hpp>
#include <string>
#include <vector>

namespace mmusim::test {

using Words = std::vector<std::string>;

struct Outcome {
  int status = 0;  // The exit status, or 128 plus the signal that ended the program.
  std::string out;
  std::string err;
};

// A temporary folder, in which it runs the built mmusim with no shell in between.
class Program {
 public:
  Program();
  ~Program();
  Program(const Program&) = delete;
  Program& operator=(const Program&) = delete;

  const std::filesystem::path& folder() const { return folder_; }
  void write(const std::string& name, const std::string& content) const;  // Makes the folders that it needs.
  std::string read(const std::string& name) const;
  bool exists(const std::string& name) const { return std::filesystem::exists(folder_ / name); }

  // `input` is the program's standard input.
  Outcome run(const Words& arguments, const std::string& input = {}) const;
  // Adds `--json -` and parses the output. Throws, with the program's message, unless it exits with 0.
  nlohmann::json json(Words arguments, const std::string& input = {}) const;
  // Runs a bash script instead, for pipes, limits and variables. `mmusim` is on its PATH.
  Outcome shell(const std::string& script) const;

 private:
  Outcome execute(const Words& command, const std::string& input) const;

  std::filesystem::path folder_;
};

}  // namespace mmusim::test
