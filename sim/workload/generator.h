#pragma once

#include <algorithm>
#include <vector>

#include "hw/reference.h"
#include "os/region.h"

namespace mmusim::sim {

// One pass over a pattern, a reference string or a trace.
class Generator {
 public:
  virtual ~Generator() = default;

  // Gives up to `room` references and returns how many, or 0 at the end. It judges no record beyond them, so that
  // `references: N` is not troubled by what follows the Nth.
  virtual std::size_t fill(hw::Reference* out, std::size_t room) = 0;

  // Takes the system calls that come before the references which fill() has just given, or before the end.
  virtual std::vector<os::SystemCall> take_calls() { return {}; }

  // The runs of blocks that follow the references which fill() has just given, if it has them in that form.
  virtual hw::BlockRuns* runs() { return nullptr; }

  // No more references will be asked for.
  virtual void finish() {}

  // In a trace, the line or the record that was read last, from 1. It is 0 if that is not known.
  virtual std::uint64_t position() const { return 0; }
};

// References that one record stands for: `c*7`, a range of blocks, or an access that crosses pages.
struct ReferenceRun {
  hw::Reference next;
  std::uint64_t count = 1;
  std::uint64_t page_size = 0;  // Each further reference is to the start of the next page; with 0, to the same address.

  std::size_t take(hw::Reference* out, std::size_t room) {
    const std::size_t taken = std::min<std::uint64_t>(count, room);
    for (std::size_t i = 0; i < taken; ++i) {
      out[i] = next;
      if (page_size != 0) next.address.value = (next.address.value | (page_size - 1)) + 1;
    }
    count -= taken;
    return taken;
  }
};

// Hands out runs a batch at a time, so that `c*1000000000000` is never written out.
class RunQueue {
 public:
  bool empty() const { return runs_.empty(); }
  void add(const ReferenceRun& run) { runs_.push_back(run); }

  void clear() {
    runs_.clear();
    first_ = 0;
  }

  std::size_t take(hw::Reference* out, std::size_t room) {
    std::size_t taken = 0;
    while (taken < room && !empty()) {
      taken += runs_[first_].take(out + taken, room - taken);
      if (runs_[first_].count == 0 && ++first_ == runs_.size()) clear();
    }
    return taken;
  }

 private:
  std::vector<ReferenceRun> runs_;
  std::size_t first_ = 0;
};

}  // namespace mmusim::sim
