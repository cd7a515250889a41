#pragma once

#include <optional>
#include <vector>

#include "os/measure/accounting.h"
#include "os/measure/audience.h"
#include "os/measure/inspector.h"
#include "os/paging/fault_handler.h"
#include "os/paging/pageout_daemon.h"
#include "os/process/load_control.h"
#include "os/process/system_calls.h"

namespace mmusim::os {

// Throws hw::InputError if the kernel cannot be set up for this many processes. Kernel's constructor does too.
void check_kernel(const KernelConfig& config, std::uint32_t frames, std::size_t processes);

// The operating system: it answers the CPU's traps and interrupts, and says what to run.
//
//   auto board = hw::Board::build(hardware);
//   os::Kernel kernel(*board, config, programs);
//   board->run(kernel);
//   os::Statistics statistics = kernel.statistics();
class Kernel final : public hw::TrapHandler {
 public:
  // An observer should be the board's too.
  Kernel(hw::Controls& hardware, KernelConfig config, std::vector<Program> programs, Observer* observer = nullptr);

  const MachineView& view() const { return inspector_; }
  Statistics statistics() const { return accounting_.statistics(); }

  // Throws std::logic_error if the frames, the PTEs and the swap slots do not agree. Call it between references.
  void audit() const;

  void boot() override;
  MMUSIM_HOT hw::Dispatch dispatch() override;
  MMUSIM_HOT void retire(Span<Frame> frames) override;
  void retire_unseen(std::uint64_t count) override;
  MMUSIM_HOT hw::AfterTrap trap(const hw::Reference& reference, hw::Fault fault) override;
  MMUSIM_HOT void on_disk_interrupt(hw::DiskRequest& request) override;
  void on_alarm(hw::Alarm alarm) override;

 private:
  // The latest reference to finish, until its tick has had its turn and the books have been brought up to date.
  struct Finished {
    Process* process = nullptr;
    const hw::Reference* reference = nullptr;
    Frame frame;
    bool refused = false;

    // Field by field, since copying a whole struct that has just been built stalls the host.
    void set(Process& maker, const hw::Reference& made, std::optional<Frame> used) {
      process = &maker;
      reference = &made;
      frame = used.value_or(Frame{});
      refused = !used;
    }
  };

  Kernel(hw::Controls& hardware, std::unique_ptr<Allocation> allocation, KernelConfig& config,
         std::vector<Program>& programs, Observer* observer);

  MMUSIM_RARE void halt();
  void close_reference();
  MMUSIM_APART void retry_waiting_faults();
  hw::Dispatch work_for(const Process& process, Span<hw::Reference> references);
  void offer_runs(const Process& process, std::uint64_t most, hw::Dispatch& work) const;
  void tick(Process* interrupted);
  MMUSIM_RARE void tick_at_marks(Process& process);
  MMUSIM_RARE void break_stall();
  MMUSIM_APART void show_to_allocation(const Process& process, Span<hw::Reference> references);
  MMUSIM_RARE hw::AfterTrap refuse(Process& process, const hw::Reference& reference);
  MMUSIM_RARE void note_refused_use(Process& process, Page page);
  void show_to_policy(Process& process, Span<Frame> frames);
  MMUSIM_RARE void after_last_reference_of(Feed& feed);
  void make_call(SystemCall call, Asid first_process);
  MMUSIM_RARE void end_process(Process& process, ProcessState how, bool with_its_source = false);

  Core core_;
  Pager pager_;
  Holders holders_;
  Allocator allocator_;
  SystemCalls calls_;
  FaultHandler faults_;
  PageoutDaemon daemon_;
  Scheduler scheduler_;
  std::optional<LoadControl> load_control_;
  Accounting accounting_;
  Inspector inspector_;
  Audience audience_;
  bool hits_take_time_;  // The policy charges for each hit, so it must see one before the next starts.
  bool has_ticks_;
  bool counts_uses_ = false;  // The allocation or load control must see every reference.
  Finished finished_;
  std::uint64_t retired_ = 0;
};

}  // namespace mmusim::os
