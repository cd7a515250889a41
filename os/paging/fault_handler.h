#pragma once

#include <vector>

#include "os/paging/allocator.h"
#include "os/paging/fault_disk.h"
#include "os/paging/holders.h"
#include "os/paging/pager.h"

namespace mmusim::os {

// Serves a page fault: it locates the page, finds a frame, writes a dirty victim back, reads the page and maps it.
//
// A real kernel puts the process to sleep in the middle of these steps. Here a step returns false when the process must
// wait, and Process::fault remembers where to go on.
class FaultHandler {
 public:
  FaultHandler(Core& core, Pager& pager, Holders& holders, Allocator& allocator)
      : core_(core), pager_(pager), holders_(holders), allocator_(allocator), disk_(core, pager) {}

  // Starts to serve a fault. Returns true if the reference can now restart, and false if the process must wait.
  bool handle(Process& process, Page page, Access access);
  // The same for a write that the MMU refused, to a page that the process may write once it has it for itself.
  bool handle_copy_on_write(Process& process, Page page);

  // Goes on with a fault whose disk request is done. Returns the same as handle().
  bool continue_after_disk(Process& process);

  // Tries again, in order, the faults that wait for a frame or for their page. Returns those that are over.
  std::vector<Process*> retry_waiting();
  const std::vector<Process*>& waiting() const { return waiting_; }
  // For when nothing can run. Returns true if a copy-on-write fault that waits for a frame can now have one.
  bool unblock_a_copy();

 private:
  void begin(Process& process, Page page, Access access, bool copy_on_write);
  bool run_steps(Process& process);
  bool locate_page(Process& process) const;
  bool find_frame(Process& process);
  bool write_back(Process& process);
  bool read_page(Process& process);
  void map_page(Process& process);
  void finish(Process& process, bool filled_frame);

  // In short_cuts.cpp.
  bool use_page_in_memory(Process& process, Frame frame);
  bool reclaim(Process& process, Frame frame);
  bool handle_with_huge_pages(Process& process);
  void choose_read_ahead(Process& process);
  void map_read_ahead(Process& process);

  // In copy_on_write.cpp.
  bool run_copy_steps(Process& process);
  bool find_frame_for_copy(Process& process);
  void copy_page(Process& process);
  void unpin_source(Process& process);

  void count_fault(Process& process);
  void announce(Process& process);
  bool wait_in_line(Process& process);
  bool resume(Process& process) { return process.fault.copy_on_write ? run_copy_steps(process) : run_steps(process); }

  Core& core_;
  Pager& pager_;
  Holders& holders_;
  Allocator& allocator_;
  FaultDisk disk_;
  std::vector<Process*> waiting_;
  std::size_t waiting_for_reads_ = 0;  // Those of them whose page another fault is reading in.
  std::uint64_t listings_at_retry_ = 0;
};

}  // namespace mmusim::os
