// gzip goes through zlib because libarchive does not check its CRC: a damaged file would be read as another trace.

#include <zlib.h>

#include <new>

#include "sim/io/unpack.h"

namespace mmusim::sim {
namespace {

class GzipSource final : public ByteSource {
 public:
  GzipSource(std::unique_ptr<ByteSource> source, std::string name)
      : source_(std::move(source)), name_(std::move(name)) {
    constexpr int kGzipHeader = 16;
    if (inflateInit2(&stream_, kGzipHeader + MAX_WBITS) != Z_OK) throw std::bad_alloc();
  }
  ~GzipSource() override { inflateEnd(&stream_); }
  GzipSource(const GzipSource&) = delete;
  GzipSource& operator=(const GzipSource&) = delete;

  std::size_t read(char* into, std::size_t room) override {
    stream_.next_out = reinterpret_cast<Bytef*>(into);
    stream_.avail_out = static_cast<uInt>(room);
    while (in_member_ || start_member()) {
      const int status = inflate(&stream_, Z_NO_FLUSH);
      if (status == Z_MEM_ERROR) throw std::bad_alloc();
      if (status == Z_DATA_ERROR) fail(stream_.msg != nullptr ? stream_.msg : "bad data");
      in_member_ = status != Z_STREAM_END;
      if (stream_.avail_out < room) break;
      if (in_member_ && !have_input()) fail("it ends too soon");
    }
    return room - stream_.avail_out;
  }

 private:
  // `cat a.gz b.gz` is a gzip file too, and so is one that a tape has padded with zeros.
  bool start_member() {
    while (have_input() && *stream_.next_in == 0) {
      ++stream_.next_in;
      --stream_.avail_in;
    }
    in_member_ = stream_.avail_in > 0;
    inflateReset(&stream_);
    return in_member_;
  }

  bool have_input() {
    if (stream_.avail_in > 0) return true;
    stream_.next_in = reinterpret_cast<Bytef*>(input_.data());
    stream_.avail_in = static_cast<uInt>(source_->read(input_.data(), input_.size()));
    taken_ += stream_.avail_in;
    return stream_.avail_in > 0;
  }

  [[noreturn]] void fail(const std::string& cause) const {
    throw_damaged(name_, taken_ - stream_.avail_in, "gzip: " + cause);
  }

  std::unique_ptr<ByteSource> source_;
  std::string name_;
  std::vector<char> input_ = std::vector<char>(1 << 15);
  std::uint64_t taken_ = 0;
  z_stream stream_{};
  bool in_member_ = false;
};

}  // namespace

std::unique_ptr<ByteSource> read_gzip(std::unique_ptr<ByteSource> bytes, const std::string& name) {
  return std::make_unique<GzipSource>(std::move(bytes), name);
}

}  // namespace mmusim::sim
