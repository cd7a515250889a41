#include "hw/cache/cache.h"

#include "hw/payload.h"

namespace mmusim::hw {

Cache::Cache(const sc_core::sc_module_name& name, const Clock& clock, const CacheConfig& config)
    : sc_module(name),
      latency_(clock.within_limit(config.latency)),
      lines_(static_cast<std::uint32_t>(config.size / config.line), config.ways),
      clock_(clock) {
  while ((1ULL << line_bits_) < config.line) ++line_bits_;
  socket.register_b_transport(this, &Cache::transport);
  socket.register_nb_transport_fw(this, &Cache::transport_in_phases);
  socket.register_transport_dbg(this, &Cache::transport_for_debugger);
}

// Looks up each line that the access touches, and then moves its bytes. An access that fails leaves none of its lines.
void Cache::transport(int /*port*/, tlm::tlm_generic_payload& payload, sc_core::sc_time& delay) {
  const Requester requester = requester_of(payload);
  if (requester == Requester::Bytes || payload.get_command() == tlm::TLM_IGNORE_COMMAND) {
    below->b_transport(payload, delay);
  } else {
    const PhysicalAddress first{payload.get_address()};
    const unsigned size = addresses_in(payload);
    const std::uint64_t lines = (((first.value & low_bits(line_bits_)) + size - 1) >> line_bits_) + 1;
    tlm::tlm_response_status status = tlm::TLM_OK_RESPONSE;
    for (std::uint64_t line = 0; line < lines && status == tlm::TLM_OK_RESPONSE; ++line) {
      status = access_line(first.value + (line << line_bits_), payload.is_write(), requester, delay);
    }
    if (status == tlm::TLM_OK_RESPONSE && moves_data(payload)) {
      move_bytes(payload, delay);
    } else {
      payload.set_response_status(status);
    }
    if (payload.is_response_error()) drop(first, size);
  }
  payload.set_dmi_allowed(false);
}

// Adds the time of one look-up, and on a miss that of the level below. Gives the answer to the read of the new line.
tlm::tlm_response_status Cache::access_line(std::uint64_t address, bool write, Requester requester,
                                            sc_core::sc_time& delay) {
  delay = clock_.longer_by(delay, latency_);
  tlm::tlm_response_status status = tlm::TLM_OK_RESPONSE;
  access(address, write, requester, [&](std::uint64_t line, bool writes_back, Requester whose) {
    tlm::tlm_generic_payload traffic;
    const RequesterLabel label(traffic, whose);
    std::uint32_t first_word = 0;
    if (writes_back) {
      // Its bytes are in memory already, and each write has had its own answer. So only the time matters.
      prepare_without_data(traffic, true, line);
      below->b_transport(traffic, delay);
    } else {
      prepare(traffic, false, line, &first_word, sizeof first_word);
      below->b_transport(traffic, delay);
      status = traffic.get_response_status();
    }
  });
  return status;
}

// The bytes go to or from the memory below, which answers for them. Its time is not added: the tags have set the time.
void Cache::move_bytes(tlm::tlm_generic_payload& payload, sc_core::sc_time& delay) {
  // A memory that calls wait() cannot give its time back, so a plain read tries the debug interface first.
  const std::uint64_t address = payload.get_address();
  const unsigned length = payload.get_data_length();
  if (payload.is_read() && !payload.get_byte_enable_ptr() && addresses_in(payload) == length) {
    const unsigned moved = below->transport_dbg(payload);
    payload.set_address(address);
    if (moved == length) return payload.set_response_status(tlm::TLM_OK_RESPONSE);
  }

  const sc_core::sc_time done = sc_core::sc_time_stamp() + delay;
  const RequesterLabel label(payload, Requester::Bytes);
  below->b_transport(payload, delay);
  delay = done > sc_core::sc_time_stamp() ? done - sc_core::sc_time_stamp() : sc_core::SC_ZERO_TIME;
}

tlm::tlm_sync_enum Cache::transport_in_phases(int port, tlm::tlm_generic_payload& payload, tlm::tlm_phase& phase,
                                              sc_core::sc_time& delay) {
  const auto blocking = [this, port](auto& request, auto& time) { transport(port, request, time); };
  return phased_.try_emplace(port, *socket[port], blocking).first->second.forward(payload, phase, delay);
}

unsigned Cache::transport_for_debugger(int /*port*/, tlm::tlm_generic_payload& payload) {
  return below->transport_dbg(payload);
}

}  // namespace mmusim::hw
