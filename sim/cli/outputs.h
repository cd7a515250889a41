#pragma once

#include <deque>
#include <ostream>
#include <string>
#include <string_view>
#include <vector>

#include "sim/cli/command.h"
#include "sim/config/settings.h"
#include "sim/io/output_file.h"

namespace mmusim::sim {

// An OutputFile as a stream. A failed write throws what the file threw.
class OutputStream : private std::streambuf, public std::ostream {
 public:
  explicit OutputStream(OutputFile& file);

 private:
  std::streamsize xsputn(const char* bytes, std::streamsize count) override;
  int overflow(int byte) override;
  int sync() override;

  OutputFile& file_;
};

// The files that one command writes, each named by a flag. None is written unless commit() is reached.
class Outputs {
 public:
  // No output may be one of the files that these name, or one of `other_inputs`.
  Outputs(const Arguments& arguments, const Settings& settings, const Config& config,
          const std::vector<std::string>& other_inputs = {});

  // The stream for `--flag FILE`, or null without that flag; `-` is standard output. Open before the work starts, so
  // that a bad path costs no run. Throws hw::InputError if the file is an input, or another output.
  std::ostream* open(std::string_view flag);

  // An output goes to standard output, so the summary must not.
  bool uses_standard_output() const { return files_.uses_standard_output(); }

  void commit() { files_.commit(); }

 private:
  const Arguments& arguments_;
  OutputFiles files_;
  std::deque<OutputStream> streams_;
};

}  // namespace mmusim::sim
