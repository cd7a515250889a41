#pragma once

#include <deque>
#include <vector>

#include "os/paging/allocator.h"
#include "os/process/recent_pages.h"
#include "os/process/scheduler.h"

namespace mmusim::os {

// Prevents thrashing: while the processes need more frames than there are, whole processes wait on the disk in turn.
class LoadControl {
 public:
  LoadControl(Core& core, Allocator& allocator, Scheduler& scheduler);

  void on_use(PageId page, std::uint64_t time);
  void on_exit(Process& process);

  // Something has happened that may change the balance: a fault, or the end of a quantum.
  void look_again() { due_ = true; }

  // Between references: decides who leaves or returns if that is due, and swaps out those who can go by now.
  MMUSIM_APART void balance();
  // The process was chosen to go out, and goes as soon as it has finished one more reference.
  bool is_leaving(const Process& process) const;

  // Brings back the first in line, whether or not it fits. False if there is none.
  bool swap_in_next();

 private:
  void decide();
  void swap_out_leavers();
  std::uint64_t demand_of(const Process& process) const;
  std::uint64_t total_demand() const;

  Core& core_;
  Allocator& allocator_;
  Scheduler& scheduler_;
  std::deque<RecentPages> working_sets_;  // By process.
  std::vector<std::uint64_t> admitted_;   // Each one's virtual time when it last came in.
  std::deque<Process*> inside_;           // Longest in memory first.
  std::vector<Process*> leaving_;
  std::deque<Process*> outside_;
  Cycles turn_ends_;
  bool due_ = false;
};

}  // namespace mmusim::os
