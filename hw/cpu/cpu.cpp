#include "hw/cpu/cpu.h"

#include <stdexcept>

#include "hw/cpu/cost_meter.h"
#include "hw/fast/blocks.h"
#include "hw/has_process.h"
#include "hw/payload.h"

namespace mmusim::hw {

Cpu::Cpu(const sc_core::sc_module_name& name, Clock& clock, Mmu& mmu, Timer& timer, Disk& disk, Data data)
    : sc_module(name), disk_port(clock), clock_(clock), mmu_(mmu), timer_(timer), disk_(disk), data_(data) {
  payload_.set_extension(new MmuExtension);  // A payload frees its extensions.
  interrupts_ |= disk_port.interrupt();
  interrupts_ |= timer.interrupt();

  MMUSIM_HAS_PROCESS(Cpu);
  SC_THREAD(run);
  set_stack_size(2 << 20);  // The kernel, the trace reader and the observers all run on this stack.
}

void Cpu::run() {
  try {
    run_until_halt();
    clock_.synchronize();
  } catch (const std::exception&) {
    failure_ = std::current_exception();
  }
  sc_core::sc_pause();
}

[[gnu::flatten]] void Cpu::run_until_halt() {
  kernel_->boot();
  for (;;) {
    if (interrupted()) take_interrupts();
    const Dispatch next = kernel_->dispatch();
    switch (next.kind) {
      case Dispatch::Kind::Run:
        execute(next);
        break;
      case Dispatch::Kind::Restart:
        handle_traps(*next.references.first, attempt(*next.references.first, true));
        break;
      case Dispatch::Kind::Idle:
        sleep_until_interrupt();
        break;
      case Dispatch::Kind::Halt:
        return;
    }
  }
}

// Runs ahead until an interrupt is due or the kernel must decide again. It always attempts at least one reference.
void Cpu::execute(const Dispatch& work) {
  const std::size_t count = std::min<std::uint64_t>({work.references.size(), timer_.references_left(), kLongestBurst});
  Span<Reference> due{work.references.first, work.references.first + count};
  const bool at_once = !by_transaction_ && mmu_.serves_bursts();
  for (Cycles until = deadline();;) {
    const Mmu::Burst burst = at_once ? mmu_.serve(due, until, frames_.data(), costs_) : attempt_each(due, until);
    retire(burst.served);
    due.first += burst.served;
    if (burst.fault == Fault::None) break;
    const bool finished = handle_traps(*due.first++, {{}, burst.fault});
    until = deadline();
    if (!finished || !work.outlasts_traps || due.empty() || clock_.now() >= until) return;
  }
  if (work.runs && at_once && due.first == work.references.last) execute_runs(*work.runs, work.further);
}

void Cpu::execute_runs(BlockRuns& runs, std::uint64_t most) {
  const Mmu::Burst burst = mmu_.serve_runs(runs, std::min({most, runs.most, timer_.references_left()}), deadline());
  const Reference attempted = runs.attempted;  // The kernel is about to move the source on.
  timer_.count_references(burst.served);
  kernel_->retire_unseen(burst.served);
  if (burst.fault != Fault::None) handle_traps(attempted, {{}, burst.fault});
}

Mmu::Burst Cpu::attempt_each(Span<Reference> references, Cycles deadline) {
  Mmu::Burst burst;
  for (const Reference& reference : references) {
    const CostMeter meter(mmu_.counters());
    const Mmu::Outcome outcome = attempt(reference, false);
    if (outcome.fault != Fault::None) return {burst.served, outcome.fault};
    if (costs_) costs_[burst.served] = meter.cost_since(mmu_.counters());
    frames_[burst.served++] = mmu_.frame_at(outcome.physical);
    if (clock_.now() >= deadline) break;
  }
  return burst;
}

// Traps and restarts until the reference is over or its process blocks. No interrupt comes in between, since a tick
// that cleared R each time would keep the reference from ever finishing. Returns true if it has happened.
bool Cpu::handle_traps(const Reference& reference, Mmu::Outcome outcome) {
  for (; outcome.fault != Fault::None; outcome = attempt(reference, true)) {
    const AfterTrap after = kernel_->trap(reference, outcome.fault);
    if (after == AfterTrap::Skipped) timer_.count_references(1);
    if (after != AfterTrap::Restart) return false;
  }
  frames_[0] = mmu_.frame_at(outcome.physical);
  retire(1);
  return true;
}

Mmu::Outcome Cpu::attempt(const Reference& reference, bool restart) {
  return by_transaction_ ? attempt_by_transaction(reference, restart) : mmu_.attempt(reference, restart);
}

Mmu::Outcome Cpu::attempt_by_transaction(const Reference& reference, bool restart) {
  const bool write = reference.access == Access::Write;
  std::uint64_t word = 0;
  if (data_ == Data::None || (write && data_ == Data::Unchanged)) {
    prepare_without_data(payload_, write, reference.address.value);
  } else {
    if (write) word = scramble(++writes_);
    prepare(payload_, write, reference.address.value, &word, rest_of_word(reference.address.value));
  }
  MmuExtension& extension = *payload_.get_extension<MmuExtension>();
  extension.fetch = reference.access == Access::Fetch;
  extension.restart = restart;
  extension.peek = data_ == Data::Unchanged;
  sc_core::sc_time delay = clock_.delay_to(clock_.now());
  memory->b_transport(payload_, delay);  // The MMU spends its time on the same clock.
  return {extension.physical, extension.fault};
}

void Cpu::retire(std::size_t count) {
  if (count == 0) return;
  timer_.count_references(count);
  kernel_->retire({frames_.data(), frames_.data() + count});
}

void Cpu::take_interrupts() {
  if (clock_.now() >= next_event() && !clock_.unwatched()) clock_.synchronize();
  // A handler takes time, in which another request may finish.
  for (;;) {
    disk_.advance_to(clock_.now());
    if (!disk_port.interrupting()) break;
    kernel_->on_disk_interrupt(disk_port.take_finished());
  }
  for (const Alarm alarm : {Alarm::Tick, Alarm::Quantum}) {
    if (timer_.acknowledge(alarm)) kernel_->on_alarm(alarm);
  }
}

void Cpu::sleep_until_interrupt() {
  const Cycles wake = next_event();
  if (disk_port.interrupting() || wake <= clock_.now()) return;
  if (disk_.idle()) throw std::logic_error("the CPU went to sleep with nothing to wake it");
  if (clock_.unwatched() || wake > clock_.limit()) return clock_.jump_to(wake);
  wait(interrupts_);
  clock_.jump_to(clock_.systemc_now());
}

}  // namespace mmusim::hw
