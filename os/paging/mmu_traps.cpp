#include "os/paging/mmu_traps.h"

namespace mmusim::os {
namespace {

void set_bits_in_trap(Core& core, Process& process, Mapping mapping, Frame frame, Access access) {
  ++process.usage.bit_faults;
  core.charge(core.config.costs.bit_fault);
  process.space->set_bits_after_fault(mapping, frame, access);
}

// The MMU found R or D missing.
hw::Fault handle_bit_fault(Core& core, Process& process, Page page, Access access) {
  const PageId id{process.id, page};
  const PageTables::Leaf leaf = core.tables.find(id).value();
  // Arm reports a clear R first, even for an access that the page forbids.
  if (!(leaf.rights & hw::right_for(access))) return hw::Fault::Permission;
  set_bits_in_trap(core, process, {id, leaf.pte}, leaf.frame, access);
  return hw::Fault::None;
}

hw::Fault refill_tlb(Core& core, Process& process, Page page, Access access) {
  const PageId id{process.id, page};
  ++process.usage.refills;
  core.charge(core.config.costs.refill);
  const std::optional<PageTables::Leaf> leaf = core.tables.find(id);
  if (!leaf) return hw::Fault::Invalid;
  if (!(leaf->rights & hw::right_for(access))) return hw::Fault::Permission;

  const PageBits bits = core.tables.bits(leaf->pte);
  if (!bits.referenced || (access == Access::Write && !bits.dirty)) {
    // With no walker, the bits are the kernel's job in any case. ad_bits says whether they cost a trap of their own.
    if (core.kernel_sets_bits) {
      set_bits_in_trap(core, process, {id, leaf->pte}, leaf->frame, access);
    } else {
      process.space->set_bits({id, leaf->pte}, leaf->frame, bits_for(access));
    }
  }
  const bool dirty = core.tables.bits(leaf->pte).dirty;
  core.hardware.fill_tlb_from_leaf(id, access, leaf->frame, leaf->rights, dirty, leaf->size_bits);
  return hw::Fault::None;
}

}  // namespace

hw::Fault help_mmu(Core& core, Process& process, Page page, Access access, hw::Fault fault) {
  if (fault == hw::Fault::TlbMiss) return refill_tlb(core, process, page, access);
  return fault == hw::Fault::BitsNeeded ? handle_bit_fault(core, process, page, access) : fault;
}

}  // namespace mmusim::os
