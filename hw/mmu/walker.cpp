#include "hw/mmu/walker.h"

#include "hw/mmu/second_stage.h"

namespace mmusim::hw {

Walker::Walker(const sc_core::sc_module_name& name, MemoryPort& memory, const Setting& setting, const Probe& probe)
    : sc_module(name),
      memory_(memory),
      format_(setting.format),
      layout_(format_.layout()),
      ad_bits_(setting.ad_bits),
      stage_(setting.stage),
      host_(setting.host),
      cache_(layout_, setting.walk_cache),
      probe_(probe) {}

WalkResult Walker::walk(const AddressSpaceRegisters& space, VirtualAddress address, Access access,
                        MmuCounters& counters) {
  if (!layout_.width.holds(address)) return {{}, stage_ == 1 ? Fault::NonCanonical : Fault::GuestRange};
  WalkResult result;
  do {
    result = walk_once({space, address, access, counters});
  } while (result.stale);
  return host_ && !result.stopped() ? host_->locate_data(result, access, counters) : result;
}

WalkResult Walker::walk_once(const Request& request) {
  // Read one entry at each level, and follow the pointers down to a leaf.
  WalkPosition at = starting_point(request);
  const unsigned first_level = at.level;
  for (;;) {
    if (const WalkResult read = read_entry(request, at); read.stopped()) return read;
    const DecodedEntry decoded = format_.decode(steps_[at.level].entry, at.level);
    if (probe_) report_read(request, at.level, decoded);
    if (decoded.fault != Fault::None) return refuse(decoded.fault, at.level);
    at.table = decoded.target;
    at.rights &= decoded.rights;
    at.marks |= decoded.marks;
    if (decoded.leaf) break;
    if (format_.is_last(at.level)) return refuse(Fault::NoLeaf, at.level);
    ++at.level;
  }
  const std::uint64_t leaf = steps_[at.level].entry;

  // Check that the page allows this access. Only then may any bit change.
  const Fault refusal = format_.check({leaf, at.rights, at.marks}, request.access, request.space.mode, ad_bits_);
  if (refusal != Fault::None) return refuse(refusal, at.level);

  // Every access needs R set, and a write needs D too. Some MMUs cannot set them, and trap to the kernel instead.
  const std::uint64_t marked = format_.after(request.access, leaf);
  if (marked != leaf && ad_bits_ == DoneBy::Software) return refuse(Fault::BitsNeeded, at.level);
  if (const WalkResult above = mark_and_cache_pointers(request, first_level, at.level); above.stopped()) return above;
  if (const WalkResult update = update_entry(request, at.level, marked); update.stopped()) return update;

  WalkResult result;
  result.leaf_bits = static_cast<std::uint8_t>(layout_.levels[at.level].shift);
  result.physical = at.table + (request.address.value & low_bits(result.leaf_bits));
  result.serves = served_by({marked, at.rights, at.marks}, request.space.mode);
  result.dirty = format_.dirty(marked);
  result.global = (at.marks & kGlobal) != 0;
  return result;
}

// A walk starts at the root, or lower down if the walk cache knows where the upper levels lead.
WalkPosition Walker::starting_point(const Request& request) {
  if (!cache_.enabled()) return {request.space.root};
  const WalkPosition* cached = cache_.look_up(request.space.asid, request.address);
  if (stage_ == 1) request.counters.count_walk_from(cached ? cached->level : 0);
  if (cached) probe_.emit(event::WalkCacheHit{cached->level, stage_});
  return cached ? *cached : WalkPosition{request.space.root};
}

// Reads the address's entry from the table at this position, and keeps it in `steps_`.
WalkResult Walker::read_entry(const Request& request, const WalkPosition& position) {
  Step& step = steps_[position.level] = {position, {}, 0};
  const WalkResult place =
      locate_entry(request, position.level, layout_.walk_writes_tables ? Access::Write : Access::Read);
  if (place.stopped()) return place;
  step.address = place.physical;
  const std::optional<std::uint64_t> entry = memory_.read(step.address, layout_.entry_bytes);
  ++request.counters.entries_read;
  if (stage_ == 2) ++request.counters.host_entries_read;
  if (!entry) return refuse(Fault::AccessFault, position.level);
  step.entry = *entry;
  return {};
}

// Where the entry of this level really is. On bare metal that is its own address. In a guest, it takes a second walk.
WalkResult Walker::locate_entry(const Request& request, unsigned level, Access access) {
  const PhysicalAddress address = format_.entry_address(steps_[level].position.table, request.address, level);
  return host_ ? host_->locate_table(address, access, request.counters) : WalkResult{address};
}

// After a walk that succeeded: sets R in its pointers, if the format wants that, and puts them in the walk cache.
WalkResult Walker::mark_and_cache_pointers(const Request& request, unsigned first_level, unsigned leaf_level) {
  for (unsigned level = first_level; level < leaf_level; ++level) {
    if (ad_bits_ == DoneBy::Hardware && layout_.references_upper_entries) {
      const WalkResult update = update_entry(request, level, format_.with_referenced(steps_[level].entry));
      if (update.stopped()) return update;
    }
    if (cache_.enabled()) cache_.remember(request.space.asid, request.address, steps_[level + 1].position);
  }
  return {};
}

// Gives the entry that was read at this level a new value, if that differs. It is stored only if the entry is still as
// it was read. Otherwise a bit that another MMU has set since then, or a change by the kernel, would be lost.
WalkResult Walker::update_entry(const Request& request, unsigned level, std::uint64_t value) {
  const Step& step = steps_[level];
  if (value == step.entry) return {};
  // If the host has so far been asked only to read this table, it must now allow a write.
  WalkResult place =
      layout_.walk_writes_tables ? WalkResult{step.address} : locate_entry(request, level, Access::Write);
  if (place.stopped()) return place;
  const MemoryPort::Store store = memory_.compare_and_store(place.physical, layout_.entry_bytes, step.entry, value);
  if (store == MemoryPort::Store::Failed) return refuse(Fault::AccessFault, level);
  place.stale = store == MemoryPort::Store::Differed;
  if (probe_ && !place.stale) report_write(request, level, value);
  return place;
}

// The accesses that a TLB may serve from this leaf: those that it allows, and that would set no bit.
Rights Walker::served_by(const ReachedLeaf& leaf, Mode mode) const {
  Rights serves = 0;
  for (const Access access : {Access::Read, Access::Write, Access::Fetch}) {
    const bool allowed = format_.check(leaf, access, mode, ad_bits_) == Fault::None;
    if (allowed && format_.after(access, leaf.entry) == leaf.entry) serves |= right_for(access);
  }
  return serves;
}

// The result of a walk that the entry at this level has stopped.
WalkResult Walker::refuse(Fault fault, unsigned level) const {
  WalkResult result{{}, fault};
  result.site.level = static_cast<std::uint8_t>(level);
  result.site.referenced = format_.referenced(steps_[level].entry);
  return result;
}

// Tells the observer about the entry that has just been read.
void Walker::report_read(const Request& request, unsigned level, DecodedEntry decoded) const {
  const Step& step = steps_[level];
  const bool valid = (step.entry & layout_.valid) != 0;
  const bool leaf = valid ? decoded.leaf : level >= layout_.leaf_level;
  probe_.emit(event::EntryRead{level, format_.index(request.address, level), step.address, step.entry, valid, leaf,
                               valid && format_.referenced(step.entry), valid && leaf && format_.dirty(step.entry),
                               stage_, PhysicalAddress{stage_ == 2 ? request.address.value : 0}});
}

// Tells the observer about the bits that have just been set.
void Walker::report_write(const Request& request, unsigned level, std::uint64_t value) const {
  const Step& step = steps_[level];
  const DecodedEntry decoded = format_.decode(value, level);
  const unsigned size_bits = decoded.leaf ? layout_.levels[level].shift : 0;
  const std::uint64_t first = request.address.value & ~low_bits(size_bits);
  std::optional<Frame> frame;
  if (decoded.leaf && stage_ == 1) frame = Frame{static_cast<std::uint32_t>(decoded.target.value >> layout_.page_bits)};
  probe_.emit(event::EntryWrite{level,
                                step.address,
                                value,
                                {request.space.asid, Page{first >> layout_.page_bits}},
                                frame,
                                !format_.referenced(step.entry),
                                value != format_.with_referenced(step.entry),
                                stage_,
                                1ULL << (std::max(size_bits, layout_.page_bits) - layout_.page_bits)});
}

}  // namespace mmusim::hw
