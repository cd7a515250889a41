#include "hw/mmu.h"

#include <stdexcept>

#include "hw/fast/fast_path.h"
#include "hw/mmu/second_stage.h"
#include "hw/mmu/socket_side.h"

namespace mmusim::hw {

Mmu::Mmu(const sc_core::sc_module_name& name, Clock& clock, const MmuConfig& config, std::uint64_t seed,
         Observer* observer)
    : sc_module(name),
      clock_(clock),
      probe_(clock, observer),
      format_(make_pte_format(config.paging)),
      page_bits_(format_->layout().page_bits),
      sets_bits_(config.ad_bits == DoneBy::Hardware),
      refills_itself_(config.refill == DoneBy::Hardware),
      invalidation_flushes_walk_cache_(config.invalidation_flushes_walk_cache),
      tables_("tables", clock, Requester::Walker),
      data_("data", clock, Requester::Program),
      host_(config.nested ? std::make_unique<SecondStage>("host", clock, tables_, config, seed, probe_) : nullptr),
      walker_("walker", tables_, {*format_, config.ad_bits, config.walk_cache, 1, host_.get()}, probe_) {
  const auto add_tlb = [&](const char* tlb_name, TlbKind kind, const TlbConfig& shape) {
    return tlbs_.emplace_back(std::make_unique<Tlb>(tlb_name, kind, shape, page_bits_, seed, probe_)).get();
  };
  first_level_.fill(add_tlb("tlb", TlbKind::Data, config.tlb));
  if (config.itlb) {
    first_level_[static_cast<std::size_t>(Access::Fetch)] = add_tlb("itlb", TlbKind::Instruction, *config.itlb);
  }
  if (config.l2_tlb) second_level_ = add_tlb("l2_tlb", TlbKind::Second, *config.l2_tlb);
  has_only_one_tlb_ = tlbs_.size() == 1 && !walker_.cache().enabled();
  socket_side_ = std::make_unique<SocketSide>(*this);
}

Mmu::~Mmu() = default;

void Mmu::connect_directly(DirectMemory memory, bool large_tables) {
  fast_path_ = std::make_unique<FastPath>(*this, std::move(memory), large_tables);
}

void Mmu::assume_plain_memory(Cycles latency, bool large_tables) { connect_directly({{}, latency}, large_tables); }

Mmu::Burst Mmu::serve(Span<Reference> references, Cycles deadline, Frame* frames, ReferenceCost* costs) {
  return fast_path_->serve(references, deadline, frames, costs);
}

Mmu::Burst Mmu::serve_runs(BlockRuns& runs, std::uint64_t most, Cycles deadline) {
  return fast_path_->serve_runs(runs, most, deadline);
}

Mmu::Outcome Mmu::attempt(const Reference& reference, bool restart) {
  if (restart && fast_path_ && !probe_) return fast_path_->restart(reference);
  const Outcome outcome = translate(reference.address, reference.access, restart);
  if (outcome.fault == Fault::None) {
    const Cycles start = clock_.now();
    data_.touch(outcome.physical, reference.access);
    counters_->memory_time += clock_.now() - start;
  }
  if (probe_) report(reference, outcome, 0);
  return outcome;
}

// Turns a virtual address into a physical one, or gives the fault that stops it. It asks the TLBs first, and walks the
// page tables if none of them has an entry that serves this access. A restarted reference is not counted again.
Mmu::Outcome Mmu::translate(VirtualAddress address, Access access, bool restart) {
  probe_.emit(event::Issue{page_at(address), address, access, restart});
  walked_ = false;
  counters_->references += !restart;
  counters_->writes += !restart && access == Access::Write;
  counters_->fetches += !restart && access == Access::Fetch;

  Tlb& first = first_level(access);
  const Translation* entry = look_up(first, address, access, restart);
  if (!entry && second_level_) {
    entry = look_up(*second_level_, address, access, restart);
    if (entry) first.fill(space_.asid, address, *entry);
  }
  if (!entry || !(entry->serves & right_for(access))) return walk(address, access, entry != nullptr, restart);
  return {first.physical(*entry, address)};
}

// Spends one TLB's time, and gives its entry for the address, or null.
const Translation* Mmu::look_up(Tlb& tlb, VirtualAddress address, Access access, bool restart) {
  clock_.spend(tlb.latency());
  counters_->tlb_time += tlb.latency();
  const Translation* entry = tlb.look_up(space_.asid, address);
  HitCounts& counts = counters_->tlb(tlb.level());
  (entry ? counts.hits : counts.misses) += !restart;
  if (probe_ && tlb.has_entries()) {
    const bool needs_dirty = entry && access == Access::Write && !entry->dirty;
    probe_.emit(event::TlbLookup{tlb.level(), page_at(address), entry != nullptr, needs_dirty});
  }
  return entry;
}

// Walks the tables, and fills the TLBs with what it finds. With `has_entry`, a TLB had the page, but with D clear.
Mmu::Outcome Mmu::walk(VirtualAddress address, Access access, bool has_entry, bool restart) {
  if (!refills_itself_) return {{}, Fault::TlbMiss};
  const Cycles start = clock_.now();
  walked_ = true;
  const WalkResult result = walker_.walk(space_, address, access, *counters_);
  counters_->walk_time += clock_.now() - start;
  if (result.fault != Fault::NonCanonical) {
    ++counters_->walks;
    counters_->restart_walks += restart;
    counters_->dirty_walks += has_entry && !restart;
  }
  fault_site_ = result.site;

  if (result.fault == Fault::None) fill_at(space_.asid, address, access, first_level(access).entry_for(result));
  // The refusal may rest on cached rights. An x86 forgets them, so that the next attempt reads the tables afresh.
  const bool refused = result.fault == Fault::Permission || result.fault == Fault::Privilege;
  if (refused && format_->layout().refusal_invalidates) {
    invalidate_each(page_at(address), false);
    if (host_ && result.site.stage == 2) host_->switch_to(host_->root());
  }
  return {result.physical, result.fault};
}

void Mmu::report(const Reference& reference, Outcome outcome, std::uint64_t value) const {
  const PageId page = page_at(reference.address);
  if (outcome.fault != Fault::None) return probe_.emit(event::Trap{page, reference.access, outcome.fault});
  probe_.emit(event::DataAccess{page, frame_at(outcome.physical), reference.address, outcome.physical, reference.access,
                                walked_, value});
}

void Mmu::switch_to(const AddressSpaceRegisters& space) {
  // Entries hold rights that were checked for one mode. Without ASIDs in the main TLB, the processor has none at all.
  const bool other_space = space.asid != space_.asid || space.root != space_.root;
  if (space.mode != space_.mode) flush(std::nullopt);
  const bool has_asids = tlbs_.front()->has_asids();
  for (const auto& tlb : tlbs_) {
    if (other_space && !(has_asids && tlb->has_asids())) tlb->flush_all_but_global();
  }
  if (other_space && !has_asids) walker_.cache().flush(std::nullopt);
  space_ = space;
}

void Mmu::switch_host_to(PhysicalAddress root) {
  if (!host_) throw std::logic_error("this MMU has no second stage");
  host_->switch_to(root);
  flush(std::nullopt);
}

const PteFormat* Mmu::host_format() const { return host_ ? &host_->format() : nullptr; }

void Mmu::invalidate(PageId page) {
  has_only_one_tlb_ ? first_level(Access::Read).invalidate(page)
                    : invalidate_each(page, invalidation_flushes_walk_cache_);
}

// The walk cache drops the pointers on the way to the page, or all those of its process.
void Mmu::invalidate_each(PageId page, bool every_pointer) {
  for (const auto& tlb : tlbs_) tlb->invalidate(page);
  if (every_pointer) {
    walker_.cache().flush(page.process);
  } else {
    walker_.cache().invalidate(page.process, VirtualAddress{page.page.value << page_bits_});
  }
}

void Mmu::invalidate_upper_entry(PageId page, unsigned level) {
  const unsigned leaf_bits = format_->layout().levels.at(level).shift;
  const std::uint64_t pages = 1ULL << (std::max(leaf_bits, page_bits_) - page_bits_);
  const PageId first{page.process, Page{page.page.value & ~(pages - 1)}};
  invalidate(page);
  if (fast_path_) fast_path_->forget_tables(first, pages);
}

void Mmu::flush(std::optional<Asid> process) {
  for (const auto& tlb : tlbs_) tlb->flush(process);
  walker_.cache().flush(process);
}

void Mmu::fill(PageId page, Access access, const Translation& translation) {
  fill_at(page.process, VirtualAddress{page.page.value << page_bits_}, access, translation);
}

void Mmu::fill_at(Asid process, VirtualAddress address, Access access, const Translation& translation) {
  first_level(access).fill(process, address, translation);
  if (second_level_) second_level_->fill(process, address, translation);
}

std::vector<TlbContent> Mmu::tlb_contents() const {
  std::vector<TlbContent> contents;
  for (const auto& tlb : tlbs_) tlb->list_contents(contents);
  return contents;
}

}  // namespace mmusim::hw
