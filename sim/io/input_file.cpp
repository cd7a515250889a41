#include "sim/io/input_file.h"

#include <fcntl.h>
#include <fmt/core.h>
#include <sys/stat.h>

#include <algorithm>
#include <cstring>
#include <map>
#include <system_error>
#include <vector>

#include "hw/error.h"

namespace mmusim::sim {
namespace {

template <class Read>
std::size_t checked_read(const std::string& name, const Read& read) {
  for (;;) {
    const ssize_t count = read();
    if (count >= 0) return static_cast<std::size_t>(count);
    if (errno != EINTR) throw std::system_error(errno, std::generic_category(), "cannot read " + name);
  }
}

[[noreturn]] void cannot_open(const std::string& name) {
  const int error = errno;
  const char* mend = error == ENOENT ? "; check the path" : error == EISDIR ? "; give a file" : "";
  throw hw::InputError(fmt::format("cannot read {}: {}{}", name, std::strerror(error), mend));
}

}  // namespace

std::shared_ptr<InputFile> InputFile::open(const std::string& path) {
  static std::map<std::pair<dev_t, ino_t>, std::shared_ptr<InputFile>> pipes;

  const std::string name = path == "-" ? "standard input" : path;
  struct stat status {};
  if ((path == "-" ? fstat(STDIN_FILENO, &status) : stat(path.c_str(), &status)) != 0) cannot_open(name);
  errno = EISDIR;
  if (S_ISDIR(status.st_mode)) cannot_open(name);
  if (const auto known = pipes.find({status.st_dev, status.st_ino}); known != pipes.end()) {
    known->second->keep_on_disk();
    return known->second;
  }
  Descriptor descriptor(path == "-" ? fcntl(STDIN_FILENO, F_DUPFD_CLOEXEC, 0)
                                    : ::open(path.c_str(), O_RDONLY | O_CLOEXEC));
  if (!descriptor) cannot_open(name);
  auto file = std::make_shared<InputFile>(name, std::move(descriptor));
  if (file->is_pipe()) pipes[{status.st_dev, status.st_ino}] = file;
  return file;
}

InputFile::InputFile(std::string name, Descriptor file) : name_(std::move(name)), file_(std::move(file)) {
  struct stat status {};
  if (fstat(file_.number(), &status) != 0 || !S_ISREG(status.st_mode)) return;
  origin_ = std::clamp<off_t>(lseek(file_.number(), 0, SEEK_CUR), 0, status.st_size);
  size_ = status.st_size - origin_;
}

std::size_t InputFile::read_at(std::uint64_t offset, char* into, std::size_t room) {
  if (is_pipe()) {
    if (offset < memory_.size()) return memory_.copy(into, room, offset);
    if (offset >= taken_ && ended_) return 0;
    // A forked process must not take bytes that its parent's copy would then lack.
    if (offset == taken_ && (!spool_ || spooler_ == getpid())) return read_pipe(into, room);
    if (offset >= taken_ || !spool_) {
      throw hw::InputError(name_ + ": this command must read the trace again, and cannot from a pipe; use a file");
    }
  }
  const int file = spool_ ? spool_->descriptor() : file_.number();
  const auto at = static_cast<off_t>(origin_ + offset);
  const std::size_t count = checked_read(name_, [&] { return pread(file, into, room, at); });
  reached_.store(offset + count, std::memory_order_relaxed);
  return count;
}

std::size_t InputFile::read_pipe(char* into, std::size_t room) {
  const std::size_t count = checked_read(name_, [&] { return read(file_.number(), into, room); });
  taken_ += count;
  ended_ = count == 0;
  if (spool_) {
    spool_->append({into, count});
  } else if (keeping_in_memory_) {
    memory_.append(into, count);
  }
  return count;
}

std::uint64_t InputFile::size() {
  if (size_) return *size_;
  keep_on_disk();
  std::vector<char> buffer(1 << 16);
  while (read_at(taken_, buffer.data(), buffer.size()) > 0) {
  }
  return taken_;
}

std::optional<double> InputFile::progress() const {
  if (!size_ || *size_ == 0) return std::nullopt;
  return std::min(1.0, static_cast<double>(reached_.load(std::memory_order_relaxed)) / static_cast<double>(*size_));
}

void InputFile::keep_on_disk() {
  if (!is_pipe() || spool_ || taken_ > memory_.size()) return;
  spool_.emplace("a copy of " + name_);
  spool_->append(std::exchange(memory_, {}));
  spooler_ = getpid();
}

}  // namespace mmusim::sim
