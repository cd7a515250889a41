#include "sim/report/vcd_writer.h"

#include <fmt/core.h>

#include <ostream>

#include "sim/version.h"

namespace mmusim::sim {
namespace {

char code_of(std::size_t signal) { return static_cast<char>('A' + signal); }

}  // namespace

VcdWriter::VcdWriter(std::ostream& out, std::vector<Signal> signals, std::uint64_t clock_hz)
    : out_(out),
      signals_(std::move(signals)),
      clock_hz_(clock_hz),
      in_nanoseconds_(1'000'000'000 % clock_hz == 0),
      before_start_(signals_.size()),
      values_(signals_.size()),
      written_(signals_.size()) {
  write_header();
}

void VcdWriter::write_header() const {
  out_ << "$version mmusim " << version() << ", waveform schema 1 $end\n";
  out_ << "$timescale 1" << (in_nanoseconds_ ? "ns" : "ps") << " $end\n$scope module mmusim $end\n";
  for (std::size_t at = 0; at < signals_.size(); ++at) {
    const Signal& signal = signals_[at];
    if (at == 0 || signals_[at - 1].scope != signal.scope) out_ << "$scope module " << signal.scope << " $end\n";
    const std::string range = signal.width == 1 ? "" : fmt::format(" [{}:0]", signal.width - 1);
    out_ << fmt::format("$var wire {} {} {}{} $end\n", signal.width, code_of(at), signal.name, range);
    if (at + 1 == signals_.size() || signals_[at + 1].scope != signal.scope) out_ << "$upscope $end\n";
  }
  out_ << "$upscope $end\n$enddefinitions $end\n";
}

void VcdWriter::start_at(hw::Cycles cycle) {
  start_ = cycle;
  for (std::size_t signal = 0; signal < signals_.size(); ++signal) {
    const Change& latest = before_start_[signal];
    if (latest.value) set(latest.cycle, signal, *latest.value);
  }
}

void VcdWriter::settle_before(hw::Cycles cycle) {
  const auto dump_first_values_before = [&](hw::Cycles next) {
    if (last_written_ == hw::kNever && start_ < next) write_changes(start_, true);
  };
  for (auto next = pending_.begin(); next != pending_.end() && next->first < cycle; next = pending_.erase(next)) {
    dump_first_values_before(next->first);
    for (const auto& [signal, value] : next->second) values_[signal] = value;
    if (next->first > start_) write_changes(next->first, false);
  }
  dump_first_values_before(cycle);
}

void VcdWriter::finish_at(hw::Cycles cycle) {
  settle_before(cycle + hw::Cycles{1});
  if (last_written_ != hw::kNever) write_time(cycle);
}

void VcdWriter::write_changes(hw::Cycles cycle, bool all) {
  if (!all && values_ == written_) return;
  write_time(cycle);
  std::string text = all ? "$dumpvars\n" : "";
  for (std::size_t at = 0; at < signals_.size(); ++at) {
    if (!all && values_[at] == written_[at]) continue;
    const std::string digits = values_[at] ? fmt::format("{:b}", *values_[at]) : "x";
    text += (signals_[at].width == 1 ? digits : 'b' + digits + ' ') + code_of(at) + '\n';
  }
  out_ << text << (all ? "$end\n" : "");
  written_ = values_;
}

void VcdWriter::write_time(hw::Cycles cycle) {
  if (cycle == last_written_) return;
  last_written_ = cycle;
  const __uint128_t per_second = in_nanoseconds_ ? 1'000'000'000 : 1'000'000'000'000;
  out_ << fmt::format("#{}\n", (cycle.value * per_second + clock_hz_ / 2) / clock_hz_);
}

}  // namespace mmusim::sim
