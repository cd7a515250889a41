#pragma once

#include <tlm_utils/simple_initiator_socket.h>

#include <deque>
#include <memory>
#include <vector>

#include "hw/disk/disk.h"

namespace mmusim::hw {

// The CPU's end of the disk's socket: it turns requests into transactions, and responses into interrupts.
class DiskPort {
 public:
  tlm_utils::simple_initiator_socket<DiskPort> socket{"disk"};

  explicit DiskPort(Clock& clock);

  // The request comes back from take_finished().
  [[gnu::noinline]] void submit(DiskRequest& request);

  bool interrupting() const { return !finished_.empty(); }
  const sc_core::sc_event& interrupt() const { return interrupt_; }
  DiskRequest& take_finished();

 private:
  using Transaction = tlm::tlm_generic_payload;

  Transaction& begin(DiskRequest& request);
  tlm::tlm_sync_enum on_response(Transaction& transaction, tlm::tlm_phase& phase, sc_core::sc_time& delay);

  Clock& clock_;
  std::vector<std::unique_ptr<Transaction>> transactions_;
  std::vector<Transaction*> unused_;
  std::deque<Transaction*> finished_;
  sc_core::sc_event interrupt_;
};

}  // namespace mmusim::hw
