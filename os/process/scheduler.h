#pragma once

#include <deque>

#include "os/core.h"

namespace mmusim::os {

// Chooses who has the CPU: round-robin, or the order of a trace that all the processes share.
class Scheduler {
 public:
  explicit Scheduler(Core& core);

  Process* running() const { return running_; }
  // Who is running or, failing that, about to.
  Process* next_in_line() const {
    if (running_ || ready_.empty()) return running_;
    if (!follows_trace_) return ready_.front();
    return last_run_ && last_run_->state == ProcessState::Ready ? last_run_ : nullptr;
  }

  // Switches process if it is time to. Null if none can run.
  Process* choose() { return running_ && !quantum_over_ && !follows_trace_ ? running_ : choose_again(); }

  // The references that the running process makes before the trace, or its batch, moves on.
  Span<hw::Reference> upcoming() {
    const Span<hw::Reference> batch = running_->feed->upcoming();
    return follows_trace_ ? own_part_of(batch) : batch;
  }

  void end_quantum() { quantum_over_ = true; }
  void make_ready(Process& process);
  // Takes a process that is running or ready off the CPU and out of the queue.
  MMUSIM_APART void stop(Process& process, ProcessState state);

 private:
  MMUSIM_APART Process* choose_again();
  Process* next_in_trace();
  MMUSIM_APART Span<hw::Reference> own_part_of(Span<hw::Reference> batch);
  void run(Process& process);

  Core& core_;
  bool follows_trace_;
  Process* running_ = nullptr;
  Process* last_run_ = nullptr;
  std::deque<Process*> ready_;
  bool quantum_over_ = false;
  std::uint64_t turn_ends_ = 0;  // In a shared trace, the references up to this count are known to be one process's.
};

}  // namespace mmusim::os
