#include "sim/io/read_ahead.h"

#include <array>
#include <atomic>
#include <condition_variable>
#include <exception>
#include <mutex>
#include <thread>
#include <vector>

namespace mmusim::sim {
namespace {

class ReadAhead final : public ByteSource {
 public:
  explicit ReadAhead(std::unique_ptr<ByteSource> source) : source_(std::move(source)), thread_([this] { work(); }) {}

  ~ReadAhead() override {
    change([&] { stopping_ = true; });
    thread_.join();
  }

  std::size_t read(char* into, std::size_t room) override {
    wait([&] { return emptied_ < filled_; });
    Block& block = blocks_[emptied_ % blocks_.size()];
    if (block.unread.empty() && block.error) std::rethrow_exception(block.error);
    const std::size_t count = hand_over(block.unread, into, room);
    if (block.unread.empty() && !block.last) change([&] { ++emptied_; });
    return count;
  }

 private:
  struct Block {
    std::vector<char> bytes = std::vector<char>(1 << 17);
    std::string_view unread;
    bool last = false;
    std::exception_ptr error;
  };

  void work() {
    for (bool last = false; !last;) {
      wait([&] { return stopping_ || filled_ - emptied_ < blocks_.size(); });
      if (stopping_) return;
      last = fill(blocks_[filled_ % blocks_.size()]);
      change([&] { ++filled_; });
    }
  }

  // Returns whether this block is the last.
  bool fill(Block& block) {
    std::size_t size = 0;
    try {
      while (size < block.bytes.size() && !block.last) {
        const std::size_t count = source_->read(&block.bytes[size], block.bytes.size() - size);
        size += count;
        block.last = count == 0;
      }
    } catch (const std::exception&) {
      block.error = std::current_exception();
      block.last = true;
    }
    block.unread = {block.bytes.data(), size};
    return block.last;
  }

  template <class Condition>
  void wait(const Condition& condition) {
    std::unique_lock lock(mutex_);
    changed_.wait(lock, condition);
  }

  template <class Change>
  void change(const Change& make) {
    const std::lock_guard lock(mutex_);
    make();
    changed_.notify_one();
  }

  std::unique_ptr<ByteSource> source_;
  std::array<Block, 4> blocks_;  // A ring. Those from emptied_ up to filled_ are the reader's, the rest the thread's.
  std::size_t filled_ = 0;
  std::size_t emptied_ = 0;
  std::atomic<bool> stopping_ = false;
  std::mutex mutex_;
  std::condition_variable changed_;
  std::thread thread_;
};

}  // namespace

std::unique_ptr<ByteSource> read_ahead(std::unique_ptr<ByteSource> source) {
  return std::make_unique<ReadAhead>(std::move(source));
}

}  // namespace mmusim::sim
