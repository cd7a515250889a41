#include "hw/walker.h"

namespace mmusim::hw {

Walker::Walker(const sc_core::sc_module_name& name, Clock& clock, const PteFormat& format, const MmuConfig& config,
               Probe probe)
    : sc_module(name),
      memory("memory", clock),
      format_(format),
      layout_(format.layout()),
      sets_bits_(config.ad_bits == DoneBy::Hardware),
      cache_(layout_, config.walk_cache),
      probe_(probe) {}

WalkResult Walker::walk(const AddressSpaceRegisters& space, VirtualAddress address, Access access,
                        MmuCounters& counters) {
  if (!layout_.width.holds(address)) return {{}, Fault::NonCanonical};
  ++counters.walks;

  // Follow pointers down to a leaf.
  WalkPosition position = first_position(space, address, counters);
  const unsigned first_level = position.level;
  for (;;) {
    Step& step = steps_[position.level];
    step.position = position;
    step.address = format_.entry_address(position.table, address, position.level);
    step.entry = memory.read(step.address, layout_.entry_bytes);
    ++counters.entries_read;
    const DecodedEntry decoded = format_.decode(step.entry, position.level);
    if (probe_) report_read(step, address, decoded);
    if (decoded.fault != Fault::None) return {{}, decoded.fault};
    position.table = decoded.target;
    position.rights &= decoded.rights;
    if (decoded.leaf) break;
    if (++position.level == layout_.levels.size()) return {{}, Fault::NoLeaf};
  }
  const Step& leaf = steps_[position.level];
  const unsigned leaf_bits = layout_.levels[position.level].shift;
  const PhysicalAddress physical = position.table + (address.value & low_bits(leaf_bits));

  // Bits change only after every check has passed.
  const Fault refusal = check_rights(position.rights, access, space.mode);
  if (refusal != Fault::None) return {{}, refusal};
  const std::uint64_t missing = (layout_.referenced | (access == Access::Write ? layout_.dirty : 0)) & ~leaf.entry;
  if (missing != 0 && !sets_bits_) return {{}, Fault::BitsNeeded};
  finish_upper_levels(space.asid, address, first_level, position.level);
  if (missing != 0) {
    set_bits(leaf, missing, {space.asid, Page{address.value >> layout_.page_bits}},
             Frame{static_cast<std::uint32_t>(physical.value >> layout_.page_bits)});
  }
  const bool dirty = ((leaf.entry | missing) & layout_.dirty) != 0;
  return {physical, Fault::None, position.rights, dirty, static_cast<std::uint8_t>(leaf_bits)};
}

WalkPosition Walker::first_position(const AddressSpaceRegisters& space, VirtualAddress address, MmuCounters& counters) {
  if (!cache_.enabled()) return {space.root};
  const std::optional<WalkPosition> cached = cache_.look_up(space.asid, address);
  ++(cached ? counters.walk_cache.hits : counters.walk_cache.misses);
  if (cached) probe_.emit(event::WalkCacheHit{cached->level});
  return cached.value_or(WalkPosition{space.root});
}

Fault Walker::check_rights(Rights rights, Access access, Mode mode) const {
  const bool user_page = (rights & kUserPage) != 0;
  if (mode == Mode::User ? !user_page : user_page && !layout_.supervisor_uses_user_pages) return Fault::Privilege;
  return rights & right_for(access) ? Fault::None : Fault::Permission;
}

// The pointers of a walk that succeeded get R, where the format wants it, and go into the walk cache.
void Walker::finish_upper_levels(Asid process, VirtualAddress address, unsigned first_level, unsigned leaf_level) {
  const std::uint64_t wanted = sets_bits_ && layout_.references_upper_entries ? layout_.referenced : 0;
  for (unsigned level = first_level; level < leaf_level; ++level) {
    if (wanted & ~steps_[level].entry) {
      set_bits(steps_[level], wanted, {process, Page{address.value >> layout_.page_bits}}, std::nullopt);
    }
    if (cache_.enabled()) cache_.remember(process, address, steps_[level + 1].position);
  }
}

void Walker::set_bits(const Step& step, std::uint64_t bits, PageId page, std::optional<Frame> frame) {
  memory.write(step.address, layout_.entry_bytes, step.entry | bits);
  probe_.emit(event::EntryWrite{step.position.level, step.address, step.entry | bits, page, frame,
                                (bits & layout_.referenced) != 0, (bits & layout_.dirty) != 0});
}

void Walker::report_read(const Step& step, VirtualAddress address, const DecodedEntry& decoded) const {
  const unsigned level = step.position.level;
  const bool valid = (step.entry & layout_.valid) != 0;
  const bool leaf = decoded.fault == Fault::None ? decoded.leaf : level >= layout_.leaf_level;
  probe_.emit(event::EntryRead{level, format_.index(address, level), step.address, step.entry, valid, leaf,
                               valid && (step.entry & layout_.referenced),
                               valid && leaf && (step.entry & layout_.dirty)});
}

}  // namespace mmusim::hw
