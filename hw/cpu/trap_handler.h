#pragma once

#include "hw/disk/disk_request.h"
#include "hw/fault.h"
#include "hw/reference.h"

namespace mmusim::hw {

enum class Alarm : std::uint8_t { Tick, Quantum };

// The most references that the CPU makes before it retires them.
constexpr std::size_t kLongestBurst = 1024;

// What the CPU does next.
struct Dispatch {
  enum class Kind : std::uint8_t { Run, Restart, Idle, Halt };

  Kind kind;
  Span<Reference> references{};  // Run: up to these. Restart: the one that trapped.
  // Run: after those, up to `further` references of these runs, which the kernel need not see one by one.
  BlockRuns* runs = nullptr;
  std::uint64_t further = 0;
  // Run: a trap that ends in a restart leaves the kernel nothing new to decide, so the CPU may go on after it.
  bool outlasts_traps = false;
};

enum class AfterTrap : std::uint8_t {
  Restart,  // Try the reference again at once.
  Blocked,  // Its process waits, and restarts it when it is next dispatched.
  Skipped,  // The reference is over without having happened.
};

// The kernel, as the CPU sees it. Interrupts are taken between references.
class TrapHandler {
 public:
  virtual ~TrapHandler() = default;

  // Called once, before anything else.
  virtual void boot() = 0;
  virtual Dispatch dispatch() = 0;
  // The next references of the running process have finished, in these frames.
  virtual void retire(Span<Frame> frames) = 0;
  // The same for references of Dispatch::runs.
  virtual void retire_unseen(std::uint64_t /*count*/) {}
  virtual AfterTrap trap(const Reference& reference, Fault fault) = 0;
  virtual void on_disk_interrupt(DiskRequest& request) = 0;
  virtual void on_alarm(Alarm alarm) = 0;
};

}  // namespace mmusim::hw
