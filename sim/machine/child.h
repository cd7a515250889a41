#pragma once

#include <functional>
#include <string>

#include "sim/machine/machine.h"

// SystemC elaborates once in a process, so a command that needs several runs gives each a forked child.
// The parent must not have simulated yet.
namespace mmusim::sim {

// Work that is running in a forked process. Destroying it unfinished kills the process.
class Child {
 public:
  explicit Child(const std::function<std::string()>& work);
  ~Child();
  Child(const Child&) = delete;
  Child& operator=(const Child&) = delete;

  // Becomes readable when the work has ended, for poll().
  int descriptor() const { return pipe_; }

  // Waits for the work's answer. What the work threw is thrown here: hw::InputError as itself, and anything else, or
  // the death of the process, as std::runtime_error.
  std::string finish();

 private:
  int process_ = -1;
  int pipe_ = -1;
};

// A result as bytes, to cross from a child to its parent. This is not a stored format.
std::string pack(const Result& result);
Result unpack(const std::string& bytes);

// simulate(), in a child. Observers run there too, so the parent does not see what they collect.
Result simulate_in_child(const Config& config, const Workloads& workloads, const RunOptions& options = {});

}  // namespace mmusim::sim
