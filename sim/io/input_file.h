#pragma once

#include <atomic>
#include <cstdint>
#include <memory>
#include <optional>
#include <string>

#include "sim/io/descriptor.h"
#include "sim/io/temporary_file.h"

namespace mmusim::sim {

// A file that is read by offset, so that its readers share no position, even across a fork.
// A pipe can be read so too, as far as its bytes are kept: at first they are, in memory, for finding its format.
class InputFile {
 public:
  // "-" is standard input. Whoever opens the same pipe gets the same object. Throws hw::InputError.
  static std::shared_ptr<InputFile> open(const std::string& path);

  InputFile(std::string name, Descriptor file);

  const std::string& name() const { return name_; }
  bool is_pipe() const { return !size_; }

  // Gives from 1 to `room` bytes and returns how many, or 0 at the end.
  std::size_t read_at(std::uint64_t offset, char* into, std::size_t room);

  // For a pipe, this reads it all into a temporary file.
  std::uint64_t size();

  // How far the latest read reached, from 0 to 1. Unknown for a pipe.
  std::optional<double> progress() const;

  // What is read of a pipe from now on is kept in a temporary file; or, unless it is already, not kept at all.
  void keep_on_disk();
  void stop_keeping() { keeping_in_memory_ = false; }

 private:
  std::size_t read_pipe(char* into, std::size_t room);

  std::string name_;
  Descriptor file_;
  std::uint64_t origin_ = 0;  // Standard input may have been read in part before.
  std::optional<std::uint64_t> size_;
  std::atomic<std::uint64_t> reached_ = 0;

  std::uint64_t taken_ = 0;  // Bytes that have left the pipe.
  bool ended_ = false;
  bool keeping_in_memory_ = true;
  std::string memory_;
  std::optional<TemporaryFile> spool_;
  pid_t spooler_ = 0;
};

}  // namespace mmusim::sim
