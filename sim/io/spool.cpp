#include "sim/io/spool.h"

#include <unistd.h>

#include <system_error>

namespace mmusim::sim {

Spool::Spool(std::ostream* destination) : destination_(destination) {
  if (!destination_) return;
  file_.emplace("a worker's output");
  buffer_.resize(std::size_t{1} << 16);
  setp(buffer_.data(), buffer_.data() + buffer_.size());
  stream_.exceptions(std::ios::badbit);
}

void Spool::flush() {
  if (file_) file_->append({pbase(), static_cast<std::size_t>(pptr() - pbase())});
  setp(pbase(), epptr());
}

int Spool::overflow(int byte) {
  flush();
  return byte == traits_type::eof() ? 0 : sputc(static_cast<char>(byte));
}

void Spool::deliver() {
  for (off_t offset = 0; file_;) {
    const ssize_t count = pread(file_->descriptor(), buffer_.data(), buffer_.size(), offset);
    if (count < 0) throw std::system_error(errno, std::generic_category(), "cannot read a worker's output");
    if (count == 0) return;
    destination_->write(buffer_.data(), count);
    offset += count;
  }
}

}  // namespace mmusim::sim
