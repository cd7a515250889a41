#pragma once

#include <string>
#include <string_view>

#include "sim/io/descriptor.h"

namespace mmusim::sim {

// A file in TMPDIR that has no name, so that it goes with the process however that ends.
class TemporaryFile {
 public:
  // `content` is for the std::system_error of a failure: "a copy of standard input".
  explicit TemporaryFile(std::string content);

  int descriptor() const { return file_.number(); }
  void append(std::string_view bytes) const;

 private:
  [[noreturn]] void fail() const;

  std::string content_;
  Descriptor file_;
};

}  // namespace mmusim::sim
