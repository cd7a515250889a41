#include "sim/workload/trace/line_reader.h"

#include <fmt/core.h>

#include <cstring>

#include "hw/error.h"

namespace mmusim::sim {

std::string_view LineReader::take() {
  const std::string_view lines(next_, static_cast<std::size_t>(end_ - next_));
  const std::string_view line = lines.substr(0, lines.find('\n'));
  advance(next_ + line.size() + 1, 1);
  return line;
}

bool LineReader::refill() {
  char* const buffer = buffer_.data();
  std::memmove(buffer, end_, unfinished_);
  next_ = end_ = buffer;
  while (!ended_) {
    if (unfinished_ > kLongestLine) {
      throw hw::InputError(fmt::format(
          "{}:{}: the line is longer than the limit of 64 KiB; break it into lines, or name a binary trace's --format",
          name_, number_ + 1));
    }
    char* const fresh = buffer + unfinished_;
    std::size_t count = text_->read(fresh, kLongestLine + 1 - unfinished_);
    ended_ = count == 0;
    if (ended_ && unfinished_ > 0) fresh[count++] = '\n';
    const std::size_t last = std::string_view(fresh, count).rfind('\n');
    if (last != std::string_view::npos) {
      end_ = fresh + last + 1;
      unfinished_ = count - last - 1;
      return true;
    }
    unfinished_ += count;
  }
  return false;
}

}  // namespace mmusim::sim
