#include "sim/machine/translation.h"

#include "hw/board.h"
#include "hw/has_process.h"
#include "hw/payload.h"

namespace mmusim::sim {
namespace {

class OneAccess final : public sc_core::sc_module, public hw::Observer {
 public:
  tlm_utils::simple_initiator_socket<OneAccess> socket{"socket"};
  TranslationAnswer answer;

  OneAccess(const sc_core::sc_module_name& name, const TranslationQuery& query) : sc_module(name), query_(query) {
    MMUSIM_HAS_PROCESS(OneAccess);
    SC_THREAD(run);
  }

  void on_hardware(hw::Cycles /*cycle*/, const hw::Event& event) override {
    if (const auto* read = std::get_if<hw::event::EntryRead>(&event)) answer.reads.push_back(*read);
    if (const auto* write = std::get_if<hw::event::EntryWrite>(&event)) answer.writes.push_back(*write);
  }

 private:
  void run() {
    tlm::tlm_generic_payload payload;
    hw::MmuExtension extension;
    extension.fetch = query_.access == hw::Access::Fetch;
    payload.set_extension(&extension);
    hw::prepare_without_data(payload, query_.access == hw::Access::Write, query_.address.value);
    sc_core::sc_time delay;
    socket->b_transport(payload, delay);
    payload.clear_extension(&extension);
    answer.fault = extension.fault;
    answer.physical = extension.physical;
  }

  const TranslationQuery& query_;
};

}  // namespace

TranslationAnswer translate(const hw::BoardConfig& hardware, const TranslationQuery& query) {
  hw::silence_systemc_banner();
  // Only the walk matters here: it takes no time, and the MMU makes it even where the kernel would.
  hw::MmuConfig config;
  config.paging = hardware.mmu.paging;
  config.ad_bits = hardware.mmu.ad_bits;

  OneAccess cpu("cpu", query);
  hw::Clock clock("clock", hardware.clock_hz);
  hw::Ram ram("ram", clock, hw::Cycles{0});
  hw::Mmu mmu("mmu", clock, config, hardware.seed, &cpu);
  cpu.socket.bind(mmu.socket);
  mmu.connect(ram.socket);
  mmu.switch_to({0, query.root, query.mode});

  const unsigned size = mmu.format().layout().entry_bytes;
  for (const auto& [address, value] : query.entries) hw::store_word(ram.bytes().at(address), size, value);
  hw::run_systemc();
  for (const auto& entry : query.entries)
    cpu.answer.after[entry.first] = hw::load_word(ram.bytes().at(entry.first), size);
  return cpu.answer;
}

}  // namespace mmusim::sim
