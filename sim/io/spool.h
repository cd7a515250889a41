#pragma once

#include <optional>
#include <ostream>
#include <string>

#include "sim/io/temporary_file.h"

namespace mmusim::sim {

// Text that a forked child writes, and that its parent then copies to where it belongs. It waits on disk.
class Spool : private std::streambuf {
 public:
  // With a null destination there is no file, and nothing to write.
  explicit Spool(std::ostream* destination);

  // For the child, which must flush, because it ends without running destructors.
  std::ostream* stream() { return destination_ ? &stream_ : nullptr; }
  void flush();

  // For the parent, once the child has ended.
  void deliver();

 private:
  int overflow(int byte) override;

  std::ostream* destination_;
  std::optional<TemporaryFile> file_;
  std::string buffer_;
  std::ostream stream_{this};
};

}  // namespace mmusim::sim
