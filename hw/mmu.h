#pragma once

#include <tlm_utils/passthrough_target_socket.h>

#include <array>
#include <memory>
#include <vector>

#include "hw/mmu/tlb.h"
#include "hw/mmu/walker.h"

namespace mmusim::hw {

class FastPath;
class SecondStage;
class SocketSide;
struct DirectMemory;

// What a transaction on the MMU's socket can say beyond the generic payload. It is optional.
struct MmuExtension : tlm::tlm_extension<MmuExtension> {
  bool fetch = false;    // In: this read is an instruction fetch.
  bool restart = false;  // In: this access has trapped before, so it is not counted again.
  bool peek = false;     // In: this access moves no data, but its event should show what memory holds.
  Fault fault = Fault::None;
  PhysicalAddress physical;
  FaultSite site{};  // Of a fault in a walk.

  tlm_extension_base* clone() const override { return new MmuExtension(*this); }
  void copy_from(const tlm_extension_base& other) override { *this = static_cast<const MmuExtension&>(other); }
};

// Translates each access, through the TLBs and the walker, and passes it on to memory.
class Mmu final : public sc_core::sc_module {
 public:
  // Takes virtual addresses. A fault, or an access that crosses a page, is answered with an error.
  // It never grants DMI, which would go round the R and D bits.
  tlm_utils::passthrough_target_socket<Mmu> socket{"socket"};

  struct Outcome {
    PhysicalAddress physical;
    Fault fault = Fault::None;
  };

  struct Burst {
    std::size_t served = 0;
    Fault fault = Fault::None;  // Of the reference after those.
  };

  Mmu(const sc_core::sc_module_name& name, Clock& clock, const MmuConfig& config, std::uint64_t seed = 1,
      Observer* observer = nullptr);
  ~Mmu() override;

  // Binds the data port and the walker's port to memory.
  template <class MultiSocket>
  void connect(MultiSocket& memory) {
    data_.socket.bind(memory);
    tables_.socket.bind(memory);
  }

  // Lets serve() and attempt() reach memory with no transaction. It promises that the CPU stays in user mode, and that
  // the kernel calls invalidate_upper_entry() whenever it changes a valid entry above the configured leaves.
  // With `large_tables`, leaves are fetched into the host's cache ahead of their walks.
  void connect_directly(DirectMemory memory, bool large_tables);
  // The same for a memory with no caches, in which every access takes this long.
  void assume_plain_memory(Cycles latency, bool large_tables);

  const PteFormat& format() const { return *format_; }
  const MmuCounters& counters() const { return *counters_; }
  void count_into(MmuCounters& counters) { counters_ = &counters; }
  void report_to(Observer* observer) { probe_.connect(observer); }
  std::vector<TlbContent> tlb_contents() const;
  Frame frame_at(PhysicalAddress address) const {
    return Frame{static_cast<std::uint32_t>(address.value >> page_bits_)};
  }

  // The privileged operations.
  void switch_to(const AddressSpaceRegisters& space);
  // Drops every entry that covers the page, however large, and even if it is global.
  void invalidate(PageId page);
  // The same, after a change to the entry at this upper level on the way to the page.
  void invalidate_upper_entry(PageId page, unsigned level);
  // Drops every entry, or one process's entries that are not global.
  void flush(std::optional<Asid> process);
  void fill(PageId page, Access access, const Translation& translation);

  // With MmuConfig::nested: selects the host's tables, and flushes everything. Call it after any change to them.
  void switch_host_to(PhysicalAddress root);
  // The format of those tables, or null on bare metal.
  const PteFormat* host_format() const;

  // Serves references, at least one, until one faults or the time reaches `deadline`, and writes the frame of each to
  // `frames` and, if it is given, the cost of each to `costs`. It emits no events and moves no data.
  // It needs connect_directly() or assume_plain_memory().
  Burst serve(Span<Reference> references, Cycles deadline, Frame* frames, ReferenceCost* costs = nullptr);
  // The same for up to `most` references of these runs, and perhaps none.
  Burst serve_runs(BlockRuns& runs, std::uint64_t most, Cycles deadline);
  bool serves_bursts() const { return fast_path_ != nullptr; }

  // One attempt at any reference, with no data.
  Outcome attempt(const Reference& reference, bool restart);

 private:
  friend class FastPath;
  friend class MissPath;
  friend class SocketSide;

  // The socket's calls, which go on to SocketSide.
  void transport(tlm::tlm_generic_payload& payload, sc_core::sc_time& delay);
  tlm::tlm_sync_enum transport_in_phases(tlm::tlm_generic_payload& payload, tlm::tlm_phase& phase,
                                         sc_core::sc_time& delay);
  unsigned transport_for_debugger(tlm::tlm_generic_payload& payload);

  [[gnu::noinline, gnu::flatten]] void invalidate_each(PageId page, bool every_pointer);
  [[gnu::noinline]] Outcome translate(VirtualAddress address, Access access, bool restart);
  const Translation* look_up(Tlb& tlb, VirtualAddress address, Access access, bool restart);
  Outcome walk(VirtualAddress address, Access access, bool has_entry, bool restart);
  void fill_at(Asid process, VirtualAddress address, Access access, const Translation& translation);
  void report(const Reference& reference, Outcome outcome, std::uint64_t value) const;

  PageId page_at(VirtualAddress address) const { return {space_.asid, Page{address.value >> page_bits_}}; }
  Tlb& first_level(Access access) const { return *first_level_[static_cast<std::size_t>(access)]; }

  Clock& clock_;
  Probe probe_;
  std::unique_ptr<PteFormat> format_;
  unsigned page_bits_;
  bool sets_bits_;
  bool refills_itself_;
  bool invalidation_flushes_walk_cache_;
  bool has_only_one_tlb_ = false;  // And no walk cache.
  std::vector<std::unique_ptr<Tlb>> tlbs_;
  std::array<Tlb*, 3> first_level_{};  // By Access.
  Tlb* second_level_ = nullptr;
  MemoryPort tables_;
  MemoryPort data_;
  std::unique_ptr<SecondStage> host_;
  Walker walker_;
  std::unique_ptr<FastPath> fast_path_;
  std::unique_ptr<SocketSide> socket_side_;
  bool walked_ = false;   // In this attempt.
  FaultSite fault_site_;  // Of the latest walk.
  AddressSpaceRegisters space_;
  MmuCounters own_counters_;
  MmuCounters* counters_ = &own_counters_;
};

}  // namespace mmusim::hw
