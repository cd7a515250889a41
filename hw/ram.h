#pragma once

#include <tlm_utils/multi_passthrough_target_socket.h>

#include "hw/clock.h"
#include "hw/sparse_memory.h"

namespace mmusim::hw {

// Physical memory: a TLM-2.0 target at every address, with one latency. It grants DMI.
class Ram final : public sc_core::sc_module {
 public:
  tlm_utils::multi_passthrough_target_socket<Ram> socket{"socket"};

  Ram(const sc_core::sc_module_name& name, const Clock& clock, Cycles latency);

  // The bytes themselves, at no simulated cost.
  SparseMemory& bytes() { return bytes_; }

 private:
  void transport(int port, tlm::tlm_generic_payload& payload, sc_core::sc_time& delay);
  unsigned move_data(int port, tlm::tlm_generic_payload& payload);
  bool grant_direct_access(int port, tlm::tlm_generic_payload& payload, tlm::tlm_dmi& dmi);

  sc_core::sc_time latency_;
  SparseMemory bytes_;
};

}  // namespace mmusim::hw
