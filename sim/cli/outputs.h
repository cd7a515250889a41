#pragma once

#include <iosfwd>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "sim/cli/command.h"
#include "sim/config/settings.h"

namespace mmusim::sim {

class OutputFile;

// The files that one command writes, each named by a flag. None is written unless commit() is reached.
class Outputs {
 public:
  // No output may be one of the files that these name, or one of `other_inputs`.
  Outputs(const Arguments& arguments, const Settings& settings, const Config& config,
          const std::vector<std::string>& other_inputs = {});
  ~Outputs();

  // The stream for `--flag FILE`, or null without that flag; `-` is standard output. Open before the work starts, so
  // that a bad path costs no run. Throws hw::InputError if the file is an input, or another output.
  std::ostream* open(std::string_view flag);

  // An output goes to standard output, so the summary must not.
  bool uses_standard_output() const;

  void commit();

 private:
  struct Opened {
    std::string flag;
    std::string path;
    std::unique_ptr<OutputFile> file;
  };

  const Arguments& arguments_;
  std::vector<std::string> inputs_;
  std::vector<Opened> opened_;
};

}  // namespace mmusim::sim
