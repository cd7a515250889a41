#pragma once

#include "hw/fast/blocks.h"
#include "hw/fast/recent_hits.h"

namespace mmusim::hw {

// Only for the simulator's speed. It does for runs of blocks what RecentHits::serve does for references, but it gives
// no frames, and it does not look at the fetches that are repeats.
class RunServer {
 public:
  using Served = RecentHits::Served;

  // A repeat changes nothing at all if it is sure to hit, and if fetches and data share no array.
  static bool can_use(const RecentHits& recent) {
    const RecentHits::Side data = recent.data_, code = recent.code_;
    return recent.unit_bits_ >= BlockTable::kRepeatBits && data.tlb != code.tlb && code.tlb->has_entries() &&
           (!data.cache || data.cache != code.cache);
  }

  // It begins no run that would take it past `most` references.
  RunServer(RecentHits& recent, BlockRuns& runs, std::uint64_t most, Asid process)
      : recent_(recent),
        runs_(runs),
        process_(process),
        hits_(recent.hits_of(process)),
        table_(runs.table.view()),
        at_{runs.words.first, nullptr, static_cast<std::int64_t>(most), {}} {}

  // A reference that the first TLB cannot serve goes to tlb_miss(reference), which says whether it has been served.
  template <class CacheMiss, class TlbMiss>
  AccessCounts serve(CacheMiss cache_miss, TlbMiss tlb_miss) {
    recent_.start();
    Served served = Served::Yes;
    while (recent_.unit_bits_ == kUsualUnitBits ? serve_known<true>() : serve_known<false>()) {
      const Reference next{at_.step->address_in(at_.run), at_.step->access};
      served = recent_.learn<true>(next, process_, cache_miss);
      if (served == Served::No) {
        served = serve_apart(next, tlb_miss);
      } else {
        hits_[RecentHits::place_of(next.address.value >> recent_.unit_bits_, next.access)].stamp(++recent_.time_);
      }
      if (served != Served::Yes) break;
      ++at_.step;
    }
    recent_.finish();

    runs_.words.first = std::min(at_.run, runs_.words.last);
    runs_.place = served == Served::Yes ? 0 : at_.step->place + (served == Served::Last);
    for (std::size_t place = 0; place < runs_.place; ++place)
      at_.counts += AccessCounts::of(table_.references[table_.block_of(at_.run).first_reference + place].access);
    return at_.counts;
  }

 private:
  struct Cursor {
    const std::uint64_t* run;
    const BlockTable::Step* step;  // The next one. Null before the first run.
    std::int64_t room;             // The references that may follow this run.
    AccessCounts counts;           // Of the runs before this one.
  };

  static constexpr unsigned kUsualUnitBits = 6;

  template <class TlbMiss>
  Served serve_apart(const Reference& reference, TlbMiss& tlb_miss) {
    const bool fetch = reference.access == Access::Fetch;
    recent_.lend_time(recent_.data_);  // Even a fetch's walk goes through the data cache.
    if (fetch) recent_.lend_time(recent_.code_);
    const Served served = tlb_miss(reference);
    recent_.take_time(recent_.data_);
    if (!fetch) return served;
    recent_.take_time(recent_.code_);
    const bool repeats_hit = recent_.entry_for(reference, process_) != nullptr;
    return repeats_hit ? served : std::min(served, Served::Last);
  }

  // The hot loop. It returns true at a step that is not among the recent hits.
  template <bool kUsualUnit>
  [[gnu::noinline]] bool serve_known() {
    const unsigned unit_bits = kUsualUnit ? kUsualUnitBits : recent_.unit_bits_;
    const RecentHits::Hit* const hits = hits_;
    const BlockTable::View table = table_;
    const std::uint64_t* const last_word = runs_.words.last;
    Cursor at = at_;
    std::uint64_t time = recent_.time_;
    const BlockTable::Block* block = at.step ? &table.block_of(at.run) : nullptr;

    const auto begin_run = [&] {
      constexpr std::size_t kWordsAhead = 256;  // They come from another core, so they are asked for early.
      if (at.run >= last_word || !table.knows(*at.run)) return false;
      __builtin_prefetch(at.run + kWordsAhead);
      block = &table.block_of(at.run);
      at.step = table.steps + block->first_step;
      at.room -= block->references;
      return at.room >= 0;
    };
    const auto leave = [&](bool inside_run) {
      at_ = at;
      recent_.time_ = time;
      return inside_run;
    };

    if (!block && !begin_run()) return false;
    do {
      for (const BlockTable::Step* const last = table.steps + block->last_step; at.step != last; ++at.step) {
        const std::uint64_t unit = at.step->address_in(at.run).value >> unit_bits;
        const RecentHits::Hit& hit = hits[RecentHits::place_of(unit, at.step->access)];
        if (!hit.holds(unit)) return leave(true);
        hit.stamp(++time);
      }
      at.counts += block->counts;
      at.run = BlockTable::after(at.run);
    } while (begin_run());
    return leave(false);
  }

  RecentHits& recent_;
  BlockRuns& runs_;
  Asid process_;
  const RecentHits::Hit* hits_;
  BlockTable::View table_;
  Cursor at_;
};

}  // namespace mmusim::hw
