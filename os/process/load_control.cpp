#include "os/process/load_control.h"

#include <algorithm>
#include <utility>

namespace mmusim::os {

LoadControl::LoadControl(Core& core, Allocator& allocator, Scheduler& scheduler)
    : core_(core), allocator_(allocator), scheduler_(scheduler), admitted_(core.processes.size()) {
  for (Process& process : core.processes) {
    working_sets_.emplace_back(core.config.load_control->window);
    inside_.push_back(&process);
  }
}

void LoadControl::on_use(PageId page, std::uint64_t time) {
  working_sets_[page.process].use(page.page, time);
  working_sets_[page.process].expire(time, [](Page) {});
}

void LoadControl::on_exit(Process& process) {
  inside_.erase(std::remove(inside_.begin(), inside_.end(), &process), inside_.end());
  leaving_.erase(std::remove(leaving_.begin(), leaving_.end(), &process), leaving_.end());
  allocator_.share_among_residents();
  look_again();
}

void LoadControl::balance() {
  if (std::exchange(due_, false)) decide();
  if (!leaving_.empty()) swap_out_leavers();
}

bool LoadControl::is_leaving(const Process& process) const {
  return std::find(leaving_.begin(), leaving_.end(), &process) != leaving_.end();
}

void LoadControl::decide() {
  // A tenth of memory must stay spare, or a process would come and go with every ripple in the others' demand.
  const std::uint64_t comfortable = core_.frames.size() - core_.frames.size() / 10;
  while (!outside_.empty() && (inside_.empty() || total_demand() + demand_of(*outside_.front()) <= comfortable)) {
    swap_in_next();
  }
  if (core_.now() >= turn_ends_) swap_in_next();
  while (inside_.size() > 1 && total_demand() > core_.frames.size()) {
    leaving_.push_back(inside_.front());
    inside_.pop_front();
  }
}

// A process goes only between references, and only when it has made one since it came in, so that none starves.
void LoadControl::swap_out_leavers() {
  for (Process* process : std::exchange(leaving_, {})) {
    if (process->trapped || process->virtual_time == admitted_[process->id]) {
      leaving_.push_back(process);
      continue;
    }
    if (outside_.empty()) turn_ends_ = core_.now() + core_.config.load_control->turn;
    outside_.push_back(process);
    ++process->usage.swap_outs;
    scheduler_.stop(*process, ProcessState::SwappedOut);
    allocator_.swap_out(*process);
    allocator_.share_among_residents();
  }
}

// Its pages come back by faults.
bool LoadControl::swap_in_next() {
  if (outside_.empty()) return false;
  Process& process = *outside_.front();
  outside_.pop_front();
  inside_.push_back(&process);
  admitted_[process.id] = process.virtual_time;
  turn_ends_ = core_.now() + core_.config.load_control->turn;
  scheduler_.make_ready(process);
  allocator_.share_among_residents();
  return true;
}

std::uint64_t LoadControl::demand_of(const Process& process) const {
  return allocator_.demand(process.id).value_or(working_sets_[process.id].size());
}

std::uint64_t LoadControl::total_demand() const {
  std::uint64_t total = 0;
  for (const Process* process : inside_) total += demand_of(*process);
  return total;
}

}  // namespace mmusim::os
