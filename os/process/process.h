#pragma once

#include <optional>
#include <utility>
#include <vector>

#include "hw/disk/disk_request.h"
#include "os/events.h"
#include "os/measure/timeline.h"
#include "os/paging/address_space.h"
#include "os/program.h"

namespace mmusim::os {

class Pool;

// The place that has been reached in a source of references.
class Feed {
 public:
  Feed(const Program& program, Asid first_process)
      : source_(program.references),
        call_source_(program.calls),
        warmup_(program.warmup),
        first_process_(first_process) {}

  // The rest of the current batch, or a new batch. It is empty at the end, and while system calls must come first.
  Span<hw::Reference> upcoming() {
    if (batch_.empty() && !ended_ && calls_.empty()) fetch();
    return batch_;
  }

  // Takes the system calls that are due. The references after them are then upcoming.
  Span<SystemCall> take_calls() {
    if (!calls_.empty()) batch_ = after_calls_;
    return std::exchange(calls_, {});
  }
  bool has_calls() const { return !calls_.empty(); }
  Asid first_process() const { return first_process_; }

  Span<hw::Reference> take(std::size_t count) {
    taken_ += count;
    batch_.first += count;
    return {batch_.first - count, batch_.first};
  }
  void discard_one() { ++batch_.first; }

  // The CPU may go on into these. The next batch then starts with the reference at which it stopped.
  hw::BlockRuns* runs_after_batch() const { return runs_; }
  void take_unseen(std::uint64_t count) {
    taken_ += count;
    fetch();
  }

  std::uint64_t taken() const { return taken_; }
  std::uint64_t warmup() const { return warmup_; }
  bool warming_up() const { return taken_ < warmup_; }

 private:
  MMUSIM_RARE void fetch() {
    batch_ = source_->next_batch();
    runs_ = source_->runs_after_batch();
    ended_ = batch_.empty();
    if (call_source_) calls_ = call_source_->calls_before_batch();
    if (!calls_.empty()) after_calls_ = std::exchange(batch_, {});
  }

  hw::ReferenceSource* source_;
  SystemCallSource* call_source_;
  std::uint64_t warmup_;
  Asid first_process_;
  Span<hw::Reference> batch_;
  hw::BlockRuns* runs_ = nullptr;
  Span<SystemCall> calls_;
  Span<hw::Reference> after_calls_;
  std::uint64_t taken_ = 0;
  bool ended_ = false;
};

// A page that a fault is bringing into a frame.
struct Arrival {
  Location location;
  PageId name;  // As the policy will know it.
  Frame frame;
};

enum class FaultStep : std::uint8_t { Locate, FindFrame, WriteBack, Read, Map };

// A page fault that is being handled. It stops wherever it must wait, and goes on from that step.
struct PendingFault : Arrival {
  FaultStep step = FaultStep::Locate;
  Page page;
  Access access = Access::Read;
  bool copy_on_write = false;
  Frame source;  // Of the copy.
  bool source_pinned = false;
  std::vector<Frame> writebacks;  // It waits for each in turn.
  std::size_t written = 0;
  std::vector<Arrival> read_ahead;
  hw::DiskRequest request;
  Cycles began;
  Cycles waiting_since;
};

using ProcessState = event::ProcessChange::State;

struct Process {
  Asid id = 0;
  Program program;
  Feed* feed = nullptr;
  AddressSpace* space = nullptr;
  Pool* pool = nullptr;
  ProcessState state = ProcessState::Ready;

  std::uint64_t virtual_time = 0;  // Its references so far, warm-up included.
  std::uint64_t next_review = 1;   // The virtual time at which the allocation looks at it again.
  std::uint64_t next_tick_mark = hw::kUnlimited;
  std::uint32_t locked = 0;  // Its locked pages that are mapped.
  bool may_copy = false;     // It has had copy-on-write pages. A copy needs two frames at once.
  std::uint64_t writes_pending = 0;
  std::vector<SwapSlot> slots_to_free;  // They are not reused while one of those writes could still land in them.

  bool trapped = false;  // Its next reference has been attempted, and must be restarted.
  bool pinned = false;   // That reference's fault is over, and its frame is held for it.
  bool filled = false;   // The fault filled that frame. Otherwise the page was there already.
  PendingFault fault;

  Usage usage;
  Timeline timeline;
  Cycles finished;

  bool alive() const { return state != ProcessState::Finished && state != ProcessState::Killed; }
  bool in_memory() const { return alive() && state != ProcessState::SwappedOut; }
};

}  // namespace mmusim::os
