#include "sim/io/temporary_file.h"

#include <cstdlib>
#include <system_error>

namespace mmusim::sim {
namespace {

std::string temporary_folder() {
  const char* folder = std::getenv("TMPDIR");
  return folder != nullptr && *folder != '\0' ? folder : "/tmp";
}

}  // namespace

TemporaryFile::TemporaryFile(std::string content) : content_(std::move(content)) {
  std::string path = temporary_folder() + "/mmusim-XXXXXX";
  file_ = Descriptor(mkstemp(path.data()));
  if (!file_) fail();
  unlink(path.c_str());
}

void TemporaryFile::append(std::string_view bytes) const {
  if (!file_.write_all(bytes)) fail();
}

void TemporaryFile::fail() const {
  const int error = errno;
  throw std::system_error(error, std::generic_category(),
                          "cannot keep " + content_ + " in " + temporary_folder() + " (TMPDIR sets the folder)");
}

}  // namespace mmusim::sim
