#pragma once

#include <algorithm>
#include <memory>
#include <string>
#include <string_view>

namespace mmusim::sim {

// A stream of bytes. Reading a file, decompressing and decoding are each one, stacked on the one before.
class ByteSource {
 public:
  virtual ~ByteSource() = default;

  // Gives from 1 to `room` bytes and returns how many, or 0 at the end.
  virtual std::size_t read(char* into, std::size_t room) = 0;

 protected:
  // Moves the front of `bytes` into a reader's buffer.
  static std::size_t hand_over(std::string_view& bytes, char* into, std::size_t room) {
    const std::size_t count = bytes.copy(into, room);
    bytes.remove_prefix(count);
    return count;
  }
};

// Bytes in memory, which must outlive it.
class MemorySource final : public ByteSource {
 public:
  explicit MemorySource(std::string_view bytes) : unread_(bytes) {}
  std::size_t read(char* into, std::size_t room) override { return hand_over(unread_, into, room); }

 private:
  std::string_view unread_;
};

// A source whose first bytes can be looked at, to find what they are, before they are read.
class Lookahead final : public ByteSource {
 public:
  static constexpr std::size_t kSize = 4096;

  explicit Lookahead(std::unique_ptr<ByteSource> source) : source_(std::move(source)), start_(kSize, '\0') {
    std::size_t size = 0;
    while (size < kSize && !ended_) {
      const std::size_t count = source_->read(&start_[size], kSize - size);
      size += count;
      ended_ = count == 0;
    }
    start_.resize(size);
    unread_ = start_;
  }

  // kSize bytes, unless the source is shorter.
  std::string_view start() const { return start_; }

  std::size_t read(char* into, std::size_t room) override {
    return unread_.empty() && !ended_ ? source_->read(into, room) : hand_over(unread_, into, room);
  }

 private:
  std::unique_ptr<ByteSource> source_;
  std::string start_;
  std::string_view unread_;
  bool ended_ = false;
};

}  // namespace mmusim::sim
