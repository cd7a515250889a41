#pragma once

#include <iosfwd>
#include <map>
#include <optional>
#include <string_view>
#include <vector>

#include "hw/types.h"

namespace mmusim::sim {

// Writes a value change dump (IEEE 1364) from changes that may arrive somewhat out of order.
class VcdWriter {
 public:
  struct Signal {
    std::string_view scope;  // Signals of one scope stand together.
    std::string_view name;
    unsigned width;
  };

  VcdWriter(std::ostream& out, std::vector<Signal> signals, std::uint64_t clock_hz);

  // Of several changes to one signal in one cycle, the last holds.
  void set(hw::Cycles cycle, std::size_t signal, std::uint64_t value) {
    if (start_ != hw::kNever) {
      pending_[cycle].emplace_back(signal, value);
    } else if (cycle >= before_start_[signal].cycle) {
      before_start_[signal] = {cycle, value};
    }
  }

  // The dump covers these cycles. Until it has a start, changes only keep the values up to date.
  void start_at(hw::Cycles cycle);
  void finish_at(hw::Cycles cycle);

  // Promises that no change will come for a cycle before this one.
  void settle_before(hw::Cycles cycle);

 private:
  using Value = std::optional<std::uint64_t>;

  struct Change {
    hw::Cycles cycle;
    Value value;
  };

  void write_header() const;
  void write_changes(hw::Cycles cycle, bool all);
  void write_time(hw::Cycles cycle);

  std::ostream& out_;
  std::vector<Signal> signals_;
  std::uint64_t clock_hz_;
  bool in_nanoseconds_;
  std::map<hw::Cycles, std::vector<std::pair<std::size_t, std::uint64_t>>> pending_;
  std::vector<Change> before_start_;  // The latest of each signal.
  std::vector<Value> values_;
  std::vector<Value> written_;
  hw::Cycles start_ = hw::kNever;
  hw::Cycles last_written_ = hw::kNever;
};

}  // namespace mmusim::sim
