#include "hw/ram.h"

#include "hw/payload.h"

namespace mmusim::hw {

Ram::Ram(const sc_core::sc_module_name& name, const Clock& clock, Cycles latency)
    : sc_module(name), latency_(clock.to_time(latency)) {
  socket.register_b_transport(this, &Ram::transport);
  socket.register_transport_dbg(this, &Ram::move_data);
  socket.register_get_direct_mem_ptr(this, &Ram::grant_direct_access);
}

void Ram::transport(int port, tlm::tlm_generic_payload& payload, sc_core::sc_time& delay) {
  move_data(port, payload);
  delay += latency_;
  payload.set_dmi_allowed(true);
  payload.set_response_status(tlm::TLM_OK_RESPONSE);
}

unsigned Ram::move_data(int /*port*/, tlm::tlm_generic_payload& payload) {
  if (!moves_data(payload)) return 0;
  const auto move = [&](unsigned offset, unsigned size) {
    unsigned char* data = payload.get_data_ptr() + offset;
    const std::uint64_t address = payload.get_address() + offset;
    payload.is_write() ? bytes_.write(address, data, size) : bytes_.read(address, data, size);
  };
  const unsigned size = payload.get_data_length();
  if (const unsigned char* enables = payload.get_byte_enable_ptr()) {
    for (unsigned offset = 0; offset < size; ++offset) {
      if (enables[offset % payload.get_byte_enable_length()] == TLM_BYTE_ENABLED) move(offset, 1);
    }
  } else {
    move(0, size);
  }
  return size;
}

bool Ram::grant_direct_access(int /*port*/, tlm::tlm_generic_payload& payload, tlm::tlm_dmi& dmi) {
  const SparseMemory::Region region = bytes_.region_at(payload.get_address());
  dmi.allow_read_write();
  dmi.set_dmi_ptr(region.bytes);
  dmi.set_start_address(region.first);
  dmi.set_end_address(region.first + region.size - 1);
  dmi.set_read_latency(latency_);
  dmi.set_write_latency(latency_);
  return true;
}

}  // namespace mmusim::hw
