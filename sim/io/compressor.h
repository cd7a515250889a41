#pragma once

#include <exception>
#include <memory>
#include <string_view>

#include "sim/io/output_file.h"

struct archive;

namespace mmusim::sim {

// Writes to a file in the compression that its name asks for: .gz, .xz, .zst, .bz2, .lz4 or .zip, or else none.
class Compressor {
 public:
  explicit Compressor(OutputFile& file);
  ~Compressor();
  Compressor(const Compressor&) = delete;
  Compressor& operator=(const Compressor&) = delete;

  void write(std::string_view bytes);
  void finish();  // Before the file's commit().

 private:
  void check(bool succeeded) const;

  OutputFile* file_;  // Null once the work is abandoned.
  std::exception_ptr error_;
  std::unique_ptr<archive, int (*)(archive*)> writer_;
};

}  // namespace mmusim::sim
