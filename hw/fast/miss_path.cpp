#include "hw/fast/miss_path.h"

#include <functional>

namespace mmusim::hw {

MissPath::MissPath(Mmu& mmu, const DirectMemory& memory, bool large_tables)
    : mmu_(mmu),
      memory_(memory),
      format_(mmu.format()),
      layout_(format_.layout()),
      walk_cache_(mmu.walker_.cache()),
      has_walk_cache_(walk_cache_.enabled()),
      prefetches_(large_tables),
      memory_latency_(memory.latency),
      plain_leaf_(format_),
      plain_pointer_(mmu.sets_bits_ && layout_.references_upper_entries ? format_.with_referenced(layout_.pointer_flags)
                                                                        : layout_.pointer_flags),
      known_(layout_) {
  for (const Access access : {Access::Read, Access::Write, Access::Fetch}) {
    Tlb& tlb = mmu.first_level(access);
    kinds_[static_cast<std::size_t>(access)] = {&tlb, tlb.level(), format_.after(access, 0),
                                                format_.after(access, kUnlimited)};
  }
  for (unsigned level = 0; level <= layout_.leaf_level; ++level)
    levels_.at(level) = {layout_.levels[level].shift, layout_.levels[level].mask, {}, {}};
}

bool MissPath::is_simple() const {
  return memory_.caches.empty() && mmu_.has_only_one_tlb_ && mmu_.tlbs_.front()->has_entries() && mmu_.sets_bits_ &&
         mmu_.refills_itself_ && !mmu_.host_;
}

MissPath::Route MissPath::find_route(VirtualAddress address) {
  if (!memory_.bytes || mmu_.host_ || !layout_.width.holds(address)) return {};
  PhysicalAddress table = mmu_.space_.root;
  unsigned first_level = 0;
  if (const WalkPosition* from = walk_cache_.look_up(mmu_.space_.asid, address)) {
    if (from->rights != kAllRights || from->marks != 0 || from->level > layout_.leaf_level) return {};
    table = from->table;
    first_level = from->level;
  }

  for (unsigned number = first_level;; ++number) {
    Level& level = levels_[number];
    const PhysicalAddress at = table + (address.value >> level.shift & level.mask) * layout_.entry_bytes;
    level.table = table;
    level.entry = at;
    const Route route{memory_.bytes->at(at.value), first_level, number};
    if (number == layout_.leaf_level) {
      if (!known_.find(mmu_.page_at(address))) known_.remember(mmu_.page_at(address), at, *memory_.bytes);
      return route;
    }
    const std::uint64_t pointer = load_word(route.last_entry, layout_.entry_bytes);
    if (seldom((pointer & ~layout_.table_field) != plain_pointer_)) return pointer & layout_.valid ? Route{} : route;
    table = format_.table_in(pointer);
  }
}

Cycles MissPath::read_through_caches(unsigned first_level, unsigned last_level, bool writes_leaf) {
  Cache& first = *memory_.caches.front();
  Cycles time;
  for (unsigned level = first_level; level <= last_level; ++level)
    time += memory_.access_through(first, levels_[level].entry.value, false, Requester::Walker);
  if (writes_leaf) time += memory_.access_through(first, levels_[last_level].entry.value, true, Requester::Walker);
  return time;
}

void MissPath::cache_pointers(VirtualAddress address, unsigned first_level, unsigned last_level) {
  for (unsigned level = first_level + 1; level <= last_level; ++level)
    walk_cache_.remember(mmu_.space_.asid, address, {levels_[level].table, level});
}

void MissPath::refill(PageId page, Access access, std::uint64_t leaf) {
  Translation translation;
  plain_leaf_.translate(leaf, translation);
  mmu_.fill(page, access, translation);
}

void MissPath::fill_first_level(const Reference& reference, const Translation& translation) {
  kind_of(reference.access).tlb->fill(mmu_.space_.asid, reference.address, translation);
}

// The walker spends its time on the clock itself.
MissPath::Translated MissPath::leave_to_walker(const Reference& reference, bool has_entry, bool restart) {
  mmu_.tables_.go_directly(memory_.bytes ? &memory_ : nullptr);
  const Mmu::Outcome outcome = mmu_.walk(reference.address, reference.access, has_entry, restart);
  mmu_.tables_.go_directly(nullptr);
  return {outcome.physical.value >> layout_.page_bits, outcome.fault};
}

// Tables that outgrow the host's cache would stall each walk, so the leaves of the next few references are fetched
// early, and so are the tags that the largest cache will compare with them.
void MissPath::prefetch_leaves(const Reference* from) {
  constexpr std::ptrdiff_t kAhead = 12;
  const Reference* const until = from + std::min(batch_end_ - from, kAhead);
  const std::less<const Reference*> before;
  if (before(prefetched_, from) || before(until, prefetched_)) prefetched_ = from;
  Cache* const last_cache = memory_.caches.empty() ? nullptr : memory_.caches.back();
  for (; prefetched_ != until; ++prefetched_) {
    const PageId page = mmu_.page_at(prefetched_->address);
    __builtin_prefetch(known_.find(page));
    if (last_cache) last_cache->lines().prefetch(known_.address_of(page) >> last_cache->line_bits());
  }
}

}  // namespace mmusim::hw
