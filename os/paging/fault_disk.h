#pragma once

#include "os/paging/pager.h"

namespace mmusim::os {

// The disk requests that a fault waits for. This sends them, and charges the wait to the faulting process.
class FaultDisk {
 public:
  FaultDisk(Core& core, Pager& pager) : core_(core), pager_(pager) {}

  // These send the request in Process::fault. They return false if the process must now wait for the disk's interrupt.
  // If no other process could use the CPU, the wait may pass within the call, which then returns true.
  bool read(Process& process);                             // The faulting page, and those that are read ahead with it.
  MMUSIM_APART bool write(Process& process, Frame frame);  // A dirty page that must go first.

  // The interrupt for the process's request has come.
  void on_interrupt(Process& process);

 private:
  void describe_read(Process& process, const Arrival& arrival, hw::PageTransfer& transfer);
  MMUSIM_RARE void report_read(const hw::PageTransfer& transfer) const;
  MMUSIM_RARE void add_read_ahead(Process& process);
  bool send(Process& process);
  void finish_read(Process& process);
  void finish_write(Process& process);

  Core& core_;
  Pager& pager_;
};

}  // namespace mmusim::os
