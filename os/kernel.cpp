#include "os/kernel.h"

#include <algorithm>
#include <stdexcept>
#include <string>

#include "hw/error.h"
#include "os/measure/audit.h"
#include "os/paging/mmu_traps.h"
#include "os/paging/preload.h"

namespace mmusim::os {
namespace {

std::unique_ptr<Allocation> make_allocation(const KernelConfig& config) {
  std::unique_ptr<Allocation> allocation = config.allocation.info->make(config.allocation.options);
  if (!config.huge_page_bits) return allocation;
  if (allocation->releases_pages()) {
    throw hw::InputError("os.huge_pages", "the allocation " + std::string(config.allocation.info->name) +
                                              " releases single pages, but a huge page has one R for all its parts; "
                                              "use another allocation, or no huge pages");
  }
  if (config.policy.info->needs & kNeedsFuture) {
    throw hw::InputError("os.huge_pages", "the policy " + std::string(config.policy.info->name) +
                                              " must know each page's next use, but which pages will be huge is not "
                                              "known beforehand; use another policy, or no huge pages");
  }
  return allocation;
}

Counts first_quotas(const Allocation& allocation, const Core& core) {
  Counts sizes;
  for (const Process& process : core.processes) sizes.push_back(process.program.size);
  return allocation.quotas(core.frames.size(), sizes);
}

hw::InputError no_frame_for(const Process& process, const Core& core) {
  const std::string reference = "reference " + std::to_string(process.virtual_time + 1) +
                                (core.processes.size() == 1 ? "" : " of process " + std::to_string(process.id));
  const bool all_of_memory = process.pool->has_room();
  if (process.fault.copy_on_write) {
    return {"memory.frames", reference + " must copy a shared page, which needs a second frame, and " +
                                 (all_of_memory ? "memory" : "the process's quota") +
                                 " has none that is not locked; raise memory.frames"};
  }
  const std::string frames = all_of_memory
                                 ? "all frames are locked"
                                 : "all " + std::to_string(process.pool->quota()) + " frames of the quota are locked";
  return {"locked", frames + ", so " + reference + " can never have one; lock fewer pages, or raise memory.frames"};
}

}  // namespace

void check_kernel(const KernelConfig& config, std::uint32_t frames, std::size_t processes) {
  make_allocation(config)->quotas(frames, Counts(processes, 1));
  const Options& options = config.policy.options;
  const auto* hand = std::get_if<std::uint64_t>(&options.value("hand"));
  if (hand && *hand >= frames) {
    throw hw::InputError("os.policy.hand", "there is no frame " + std::to_string(*hand) +
                                               "; the frames are numbered from 0 to " + std::to_string(frames - 1));
  }
}

Kernel::Kernel(hw::Controls& hardware, KernelConfig config, std::vector<Program> programs, Observer* observer)
    : Kernel(hardware, make_allocation(config), config, programs, observer) {}

Kernel::Kernel(hw::Controls& hardware, std::unique_ptr<Allocation> allocation, KernelConfig& config,
               std::vector<Program>& programs, Observer* observer)
    : core_(hardware, std::move(config), std::move(programs), observer),
      pager_(core_, first_quotas(*allocation, core_)),
      holders_(core_, pager_),
      allocator_(core_, pager_, holders_, std::move(allocation)),
      calls_(core_, pager_, holders_, allocator_),
      faults_(core_, pager_, holders_, allocator_),
      daemon_(core_, pager_),
      scheduler_(core_),
      accounting_(core_),
      inspector_(core_, accounting_),
      audience_(core_, observer),
      hits_take_time_(pager_.pools().front()->charges_hits()),
      has_ticks_((core_.config.policy.info->needs & kNeedsTicks) != 0) {
  if (core_.config.load_control && !core_.one_at_a_time()) load_control_.emplace(core_, allocator_, scheduler_);
  counts_uses_ = load_control_ || allocator_.watches_references();
}

void Kernel::audit() const { os::audit(core_); }

void Kernel::boot() {
  audience_.start(inspector_);
  for (Process& process : core_.processes) {
    for (const Region& region : process.program.regions) {
      core_.emit(event::Call{{SystemCall::Kind::Map, process.id, 0, region}});
      calls_.map(process, region);
    }
    preload(core_, pager_, holders_, process);
  }
  if (has_ticks_ && !core_.config.ticks_at_marks) core_.hardware.set_alarm(hw::Alarm::Tick, core_.config.tick);
  for (Process& process : core_.processes) tick_at_marks(process);
}

// Says what the CPU does next: run a process, wait for the disk, or halt.
hw::Dispatch Kernel::dispatch() {
  accounting_.end_idle();
  if (finished_.process) close_reference();
  while (core_.alive > 0) {
    if (load_control_) load_control_->balance();
    if (!faults_.waiting().empty()) retry_waiting_faults();
    if (Process* process = scheduler_.choose()) {
      const Span<hw::Reference> references = scheduler_.upcoming();
      if (!references.empty()) return work_for(*process, references);
      after_last_reference_of(*process->feed);
    } else if (core_.in_trace_order() && core_.feeds.front().upcoming().empty()) {
      after_last_reference_of(core_.feeds.front());
    } else if (core_.requests_in_flight > 0) {
      accounting_.begin_idle();
      return {hw::Dispatch::Kind::Idle};
    } else {
      break_stall();
    }
  }
  halt();
  return {hw::Dispatch::Kind::Halt};
}

void Kernel::halt() {
  for (Frame frame; core_.config.read_ahead > 0 && frame.value < core_.frames.ever_used(); ++frame.value) {
    if (core_.frames[frame].unused_read_ahead) core_.settle_read_ahead(frame);
  }
  audience_.finish();
}

// The CPU gets as many references as can pass before the kernel has something to do.
hw::Dispatch Kernel::work_for(const Process& process, Span<hw::Reference> references) {
  if (process.trapped) return {hw::Dispatch::Kind::Restart, references};
  audience_.before_references(process);
  const bool just_one = hits_take_time_ || (load_control_ && load_control_->is_leaving(process));
  const std::uint64_t until_due =
      std::min({process.next_review - process.virtual_time, process.next_tick_mark - process.virtual_time,
                Accounting::references_until_due(process), audience_.references_until_due(retired_)});
  const std::uint64_t allowed = just_one ? 1 : until_due, count = std::min<std::uint64_t>(references.size(), allowed);
  hw::Dispatch work{hw::Dispatch::Kind::Run, {references.first, references.first + count}};
  work.outlasts_traps = !load_control_ && faults_.waiting().empty() && !audience_.wants_costs();
  if (process.feed->runs_after_batch() && count < allowed) offer_runs(process, allowed - count, work);
  return work;
}

// Serving one fault can wake the daemon, and the frames that it frees can unblock other faults.
void Kernel::retry_waiting_faults() {
  while (!faults_.waiting().empty()) {
    const std::size_t before = faults_.waiting().size();
    for (Process* process : faults_.retry_waiting()) scheduler_.make_ready(*process);
    if (faults_.waiting().size() == before) return;
    daemon_.wake_if_low();
  }
}

// No process is ready and the disk is idle, so a fault is waiting for a frame that nothing in memory will give up.
void Kernel::break_stall() {
  if (load_control_ && load_control_->swap_in_next()) return;
  if (faults_.waiting().empty()) throw std::logic_error("no process can run, and none is waiting");
  if (faults_.unblock_a_copy()) return;
  const Process* stuck = nullptr;
  for (const Process* waiting : faults_.waiting()) {
    const PendingFault& fault = waiting->fault;
    if (fault.step == FaultStep::Locate && core_.frames.in_transit(fault.location.home)) continue;
    if (!stuck) stuck = waiting;
    allocator_.on_stall(*waiting);
    if (waiting->pool->has_room() && core_.frames.free_count() > 0) return;
  }
  throw no_frame_for(stuck ? *stuck : *faults_.waiting().front(), core_);
}

// References have finished.
void Kernel::retire(Span<Frame> frames) {
  Process& process = *scheduler_.running();
  const Span<hw::Reference> references = process.feed->take(frames.size());
  finished_.set(process, *(references.last - 1), *(frames.last - 1));
  retired_ += frames.size();
  if (counts_uses_) show_to_allocation(process, references);
  audience_.after_references(process, references, frames);
  process.virtual_time += frames.size();
  process.trapped = false;
  const Core::WorkingFor working_for(core_, &process);
  show_to_policy(process, frames);
  allocator_.review_if_due(process);
}

// The policy is told of hits, or is given the page for which the one reference filled a frame.
void Kernel::show_to_policy(Process& process, Span<Frame> frames) {
  if (!process.pinned || !process.filled) pager_.report_hits(process, frames);
  if (!process.pinned) return;
  pager_.unpin_after_fault(process);
  pager_.trim_to_quota(*process.pool);
}

void Kernel::show_to_allocation(const Process& process, Span<hw::Reference> references) {
  std::uint64_t time = process.virtual_time;
  for (const hw::Reference& reference : references) {
    const PageId page{process.id, core_.tables.page_of(reference.address)};
    ++time;
    if (allocator_.watches_references()) allocator_.on_use(page, time);
    if (load_control_) load_control_->on_use(page, time);
  }
}

// Does what is due after the latest reference, which may have been its process's last.
void Kernel::close_reference() {
  Process& process = *std::exchange(finished_.process, nullptr);
  Feed& feed = *process.feed;
  if (process.virtual_time == process.next_tick_mark) tick_at_marks(process);
  if (audience_.wants_every_event()) {
    const PageId page{process.id, core_.tables.page_of(finished_.reference->address)};
    const bool warmup = feed.taken() <= feed.warmup();
    const auto frame = finished_.refused ? std::nullopt : std::optional(finished_.frame);
    core_.emit(event::Retire{retired_ - 1, page, finished_.reference->access, frame, warmup});
  }
  accounting_.after_references(process);
  audience_.between_references(retired_);
  if (finished_.refused && core_.config.on_violation == KernelConfig::OnViolation::Kill) {
    end_process(process, ProcessState::Killed);
  } else if (feed.upcoming().empty()) {
    after_last_reference_of(feed);
  }
}

// The MMU could not finish a reference. The kernel does what is missing, or refuses the reference.
hw::AfterTrap Kernel::trap(const hw::Reference& reference, hw::Fault fault) {
  Process& process = *scheduler_.running();
  const Page page = core_.tables.page_of(reference.address);
  const Core::WorkingFor working_for(core_, &process);
  finished_.process = nullptr;  // The references before this one left nothing due, or the CPU would have stopped.
  process.trapped = true;

  if (fault != hw::Fault::Invalid) fault = help_mmu(core_, process, page, reference.access, fault);
  if (fault == hw::Fault::None) return hw::AfterTrap::Restart;

  const bool copy_on_write = fault == hw::Fault::Permission && reference.access == Access::Write;
  if (fault != hw::Fault::Invalid && !copy_on_write) return refuse(process, reference);
  Access access = reference.access;
  if (process.space->forbids(page, access)) {
    // A forbidden write may load its page first, as a read would. The MMU then refuses it again.
    access = Access::Read;
    const bool loads = core_.config.fault_before_violation && !copy_on_write && !process.space->forbids(page, access);
    if (!loads) return refuse(process, reference);
  }

  const bool mapped =
      copy_on_write ? faults_.handle_copy_on_write(process, page) : faults_.handle(process, page, access);
  if (!mapped) scheduler_.stop(process, ProcessState::Blocked);
  daemon_.wake_if_low();
  if (load_control_) load_control_->look_again();
  return mapped ? hw::AfterTrap::Restart : hw::AfterTrap::Blocked;
}

// A protection fault: the reference is over without having happened.
hw::AfterTrap Kernel::refuse(Process& process, const hw::Reference& reference) {
  const Page page = core_.tables.page_of(reference.address);
  if (core_.config.fault_before_violation) note_refused_use(process, page);
  ++process.usage.protection_faults;
  core_.charge(core_.config.costs.fault);
  const bool unmapped = process.program.unmapped.contains(page) || !core_.tables.can_hold(page);
  core_.emit(event::Violation{{process.id, page}, reference.access, unmapped});
  const Span<hw::Reference> refused = process.feed->take(1);
  audience_.after_references(process, refused, {});
  finished_.set(process, *refused.first, std::nullopt);
  process.trapped = false;
  ++process.virtual_time;
  ++retired_;
  // A process that is about to be killed needs no pages evicted or written.
  if (core_.config.on_violation != KernelConfig::OnViolation::Kill) allocator_.review_if_due(process);
  return hw::AfterTrap::Skipped;
}

// With fault_before_violation, a forbidden write to a page that is mapped counts as a use of it.
void Kernel::note_refused_use(Process& process, Page page) {
  const std::optional<PageTables::Leaf> leaf = core_.tables.find({process.id, page});
  if (!leaf) return;
  process.space->set_bits({{process.id, page}, leaf->pte}, leaf->frame, bits_for(Access::Read));
  if (counts_uses_) {
    const Span<hw::Reference> upcoming = process.feed->upcoming();
    show_to_allocation(process, {upcoming.first, upcoming.first + 1});
  }
  show_to_policy(process, {&leaf->frame, &leaf->frame + 1});
}

void Kernel::on_disk_interrupt(hw::DiskRequest& request) {
  accounting_.end_idle();
  --core_.requests_in_flight;
  if (request.tag == Pager::kBackground) return pager_.finish_background_write(request);
  Process& process = core_.processes[request.tag];
  if (faults_.continue_after_disk(process)) scheduler_.make_ready(process);
}

void Kernel::on_alarm(hw::Alarm alarm) {
  accounting_.end_idle();
  if (alarm == hw::Alarm::Quantum) {
    scheduler_.end_quantum();
    if (load_control_) load_control_->look_again();
    return;
  }
  tick(scheduler_.next_in_line());
}

void Kernel::tick(Process* interrupted) {
  const Core::WorkingFor working_for(core_, interrupted);
  ++core_.statistics.ticks;
  core_.emit(event::Tick{});
  for (const auto& pool : pager_.pools()) pool->tick();
}

// Gives the ticks that are marked at the place which the process has reached, and finds the next mark.
void Kernel::tick_at_marks(Process& process) {
  if (!has_ticks_ || !core_.config.ticks_at_marks) return;
  const std::vector<std::uint64_t>& marks = process.program.tick_marks;
  auto mark = std::lower_bound(marks.begin(), marks.end(), process.virtual_time);
  for (; mark != marks.end() && *mark == process.virtual_time; ++mark) tick(&process);
  process.next_tick_mark = mark == marks.end() ? hw::kUnlimited : *mark;
}

// A source has no reference to give. Either system calls come next, or it has ended, and so have all its processes.
void Kernel::after_last_reference_of(Feed& feed) {
  for (const SystemCall& call : feed.take_calls()) make_call(call, feed.first_process());
  if (!feed.upcoming().empty() || feed.has_calls()) return;
  for (Process& process : core_.processes) {
    if (process.feed == &feed && process.alive()) end_process(process, ProcessState::Finished, true);
  }
}

void Kernel::make_call(SystemCall call, Asid first_process) {
  using Kind = SystemCall::Kind;
  call.process += first_process;
  call.child += first_process;
  Process& process = core_.processes.at(call.process);
  Process& child = call.kind == Kind::Fork ? core_.processes.at(call.child) : process;
  if (call.kind == Kind::Fork && (&child == &process || child.feed != process.feed)) {
    throw std::invalid_argument("a fork's child must be another process of the same source");
  }
  if (!process.alive() && child.alive()) end_process(child, ProcessState::Killed);
  if (!child.alive()) return;

  const Core::WorkingFor working_for(core_, &process);
  core_.emit(event::Call{call});
  switch (call.kind) {
    case Kind::Fork:
      return calls_.fork(process, child);
    case Kind::Exit:
      calls_.exit(process);
      return end_process(process, ProcessState::Finished);
    case Kind::Map:
      return calls_.map(process, call.region);
    case Kind::Unmap:
      return calls_.unmap(process, call.region.first, call.region.last);
    case Kind::Move:
      return calls_.move(process, call.region.first, call.region.last, call.to);
  }
}

void Kernel::end_process(Process& process, ProcessState how, bool with_its_source) {
  accounting_.on_exit(process, !with_its_source);
  scheduler_.stop(process, how);
  --core_.alive;
  // Memory is left as it stands when the run ends.
  if (core_.alive == 0 || (core_.in_trace_order() && with_its_source)) return;
  calls_.exit(process);
  if (load_control_) load_control_->on_exit(process);
}

}  // namespace mmusim::os
