#include "hw/tlb.h"

namespace mmusim::hw {

Tlb::Tlb(const sc_core::sc_module_name& name, TlbKind kind, const TlbConfig& config, std::uint64_t seed, Probe probe)
    : sc_module(name),
      kind_(kind),
      has_asids_(config.asid),
      latency_(config.entries == 0 ? Cycles{0} : config.latency),
      entries_(config.entries, config.ways, config.replacement,
               Random(seed, Random::Stream::Tlb, static_cast<std::uint64_t>(kind))),
      probe_(probe) {}

void Tlb::flush(std::optional<Asid> process) {
  entries_.for_each([&](std::uint32_t slot) {
    if (!process || entries_[slot].key.process == *process) drop(slot);
  });
}

void Tlb::drop(std::uint32_t slot) {
  probe_.emit(event::TlbDrop{kind_, slot, entries_[slot].key});
  entries_.drop(slot);
}

void Tlb::report_fill(std::uint32_t slot, PageId page, const Translation& translation) const {
  const auto& old = entries_[slot];
  const auto replaced = old.valid && old.key != page ? std::optional(old.key) : std::nullopt;
  probe_.emit(event::TlbFill{kind_, slot, page, translation.frame(), translation.dirty, replaced});
}

void Tlb::list_contents(std::vector<TlbContent>& contents) const {
  entries_.for_each([&](std::uint32_t slot) {
    const auto& way = entries_[slot];
    contents.push_back({kind_, slot, way.key, way.payload.frame(), way.payload.dirty});
  });
}

}  // namespace mmusim::hw
