#pragma once

#include <array>
#include <exception>

#include "hw/cpu/timer.h"
#include "hw/disk/disk_port.h"
#include "hw/mmu.h"

namespace mmusim::hw {

// What the CPU's accesses carry.
enum class Data : std::uint8_t {
  None,
  Unchanged,    // The bytes up to the end of the address's word. A write changes none: a trace has no values.
  FreshValues,  // The same, but each write stores a value that memory has never held.
};

// An in-order processor that makes one reference at a time, traps to the kernel, and restarts.
class Cpu final : public sc_core::sc_module {
 public:
  tlm_utils::simple_initiator_socket<Cpu> memory{"memory"};
  DiskPort disk_port;

  Cpu(const sc_core::sc_module_name& name, Clock& clock, Mmu& mmu, Timer& timer, Disk& disk, Data data);

  void install(TrapHandler& kernel) { kernel_ = &kernel; }
  // Sends every access through the MMU's socket. That is always so if accesses carry data, or the run is clocked.
  void use_transactions(bool wanted) { by_transaction_ = wanted || data_ != Data::None || clock_.clocked(); }
  void note_costs(ReferenceCost* costs) { costs_ = costs; }

  // What ended the run early, if anything did. An exception cannot leave a SystemC thread intact.
  std::exception_ptr failure() const { return failure_; }

 private:
  void run();
  void run_until_halt();
  void execute(const Dispatch& work);
  [[gnu::noinline]] void execute_runs(BlockRuns& runs, std::uint64_t most);
  [[gnu::noinline]] Mmu::Burst attempt_each(Span<Reference> references, Cycles deadline);
  bool handle_traps(const Reference& reference, Mmu::Outcome outcome);
  Mmu::Outcome attempt(const Reference& reference, bool restart);
  [[gnu::noinline]] Mmu::Outcome attempt_by_transaction(const Reference& reference, bool restart);
  void retire(std::size_t count);
  [[gnu::noinline]] void take_interrupts();
  [[gnu::noinline]] void sleep_until_interrupt();
  bool interrupted() const {
    return timer_.interrupting() || disk_port.interrupting() || clock_.now() >= disk_.next_completion();
  }
  Cycles next_event() const { return std::min(timer_.next_deadline(), disk_.next_completion()); }
  Cycles deadline() const { return disk_port.interrupting() ? clock_.now() : next_event(); }

  Clock& clock_;
  Mmu& mmu_;
  Timer& timer_;
  Disk& disk_;
  Data data_;
  bool by_transaction_ = true;
  ReferenceCost* costs_ = nullptr;
  TrapHandler* kernel_ = nullptr;
  std::array<Frame, kLongestBurst> frames_;  // Of the references that have not been retired yet.
  tlm::tlm_generic_payload payload_;
  std::uint64_t writes_ = 0;
  sc_core::sc_event_or_list interrupts_;
  std::exception_ptr failure_;
};

}  // namespace mmusim::hw
