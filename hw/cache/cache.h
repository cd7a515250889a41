#pragma once

#include <tlm_utils/multi_passthrough_target_socket.h>
#include <tlm_utils/simple_initiator_socket.h>

#include <map>

#include "hw/cache/line_array.h"
#include "hw/cache/requester.h"
#include "hw/clock.h"
#include "hw/counters.h"
#include "hw/fast/filled_parts.h"
#include "hw/support/phased_transport.h"

namespace mmusim::hw {

// A physically indexed, write-back, write-allocate cache with LRU ways. It models time only: it keeps tags, and the
// bytes stay in RAM. It grants no DMI, so the walker reads through it too.
class Cache final : public sc_core::sc_module {
 public:
  tlm_utils::multi_passthrough_target_socket<Cache> socket{"socket"};
  tlm_utils::simple_initiator_socket<Cache> below{"below"};

  Cache(const sc_core::sc_module_name& name, const Clock& clock, const CacheConfig& config);

  // Counts one access and brings its line in. On a miss, it calls access_below(address, write, requester) for the dirty
  // line that is displaced, if there is one, and then for the new line. There is no write buffer: a miss waits for
  // both.
  template <class AccessBelow>
  void access(std::uint64_t address, bool write, Requester requester, AccessBelow access_below) {
    const std::uint64_t line = address >> line_bits_;
    const LineOutcome outcome = lines_.access(line, write);
    count(outcome.hit, write, requester);
    if (outcome.hit) return;
    if (outcome.victim_is_dirty()) {
      ++counters_.writebacks;
      access_below(outcome.victim() << line_bits_, true, Requester::Writeback);
    }
    if (fills_) fills_->note_fill(line << line_bits_);
    access_below(line << line_bits_, false, requester);
  }

  // Forgets the lines of memory that has been overwritten behind the cache's back.
  void drop(PhysicalAddress first, std::uint64_t size) {
    lines_.drop(first.value >> line_bits_, (first.value + size - 1) >> line_bits_);
  }

  void report_fills_to(FilledParts& fills) { fills_ = &fills; }

  CacheCounters& counters() { return counters_; }
  Cycles latency() const { return latency_; }
  unsigned line_bits() const { return line_bits_; }
  LineArray& lines() { return lines_; }

 private:
  void transport(int port, tlm::tlm_generic_payload& payload, sc_core::sc_time& delay);
  tlm::tlm_sync_enum transport_in_phases(int port, tlm::tlm_generic_payload& payload, tlm::tlm_phase& phase,
                                         sc_core::sc_time& delay);
  unsigned transport_for_debugger(int port, tlm::tlm_generic_payload& payload);
  tlm::tlm_response_status access_line(std::uint64_t address, bool write, Requester requester, sc_core::sc_time& delay);
  void move_bytes(tlm::tlm_generic_payload& payload, sc_core::sc_time& delay);

  void count(bool hit, bool write, Requester requester) {
    if (requester == Requester::Writeback) {
      counters_.writebacks_received += write;
      return;
    }
    ++(hit ? counters_.hits : counters_.misses);
    if (requester == Requester::Walker) ++(hit ? counters_.walker.hits : counters_.walker.misses);
  }

  unsigned line_bits_ = 0;
  Cycles latency_;
  LineArray lines_;
  FilledParts* fills_ = nullptr;
  CacheCounters counters_;
  const Clock& clock_;
  std::map<int, PhasedTransport> phased_;  // By port.
};

}  // namespace mmusim::hw
