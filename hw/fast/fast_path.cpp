#include "hw/fast/fast_path.h"

#include <functional>

#include "hw/cpu/cost_meter.h"
#include "hw/fast/run_server.h"

namespace mmusim::hw {
namespace {

std::int64_t signed_time(Cycles time) { return static_cast<std::int64_t>(time.value); }

}  // namespace

FastPath::FastPath(Mmu& mmu, DirectMemory memory, bool large_tables)
    : mmu_(mmu),
      memory_(std::move(memory)),
      format_(mmu.format()),
      layout_(format_.layout()),
      walk_cache_(mmu.walker_.cache()),
      plain_leaf_(format_),
      plain_pointer_(mmu.sets_bits_ && layout_.references_upper_entries ? format_.with_referenced(layout_.pointer_flags)
                                                                        : layout_.pointer_flags),
      known_(layout_),
      prefetches_(large_tables),
      recent_hits_({&mmu.first_level(Access::Read), memory_.nearest(Access::Read)},
                   {&mmu.first_level(Access::Fetch), memory_.nearest(Access::Fetch)}, layout_.page_bits) {
  const bool simple = mmu.sets_bits_ && mmu.refills_itself_ && !mmu.second_level_ && !walk_cache_.enabled();
  shape_ = !memory_.caches.empty() ? Shape::Cached : simple ? Shape::Simple : Shape::Uncached;
  for (const Access access : {Access::Read, Access::Write, Access::Fetch}) {
    const auto index = static_cast<std::size_t>(access);
    Tlb& tlb = mmu.first_level(access);
    Cache* cache = memory_.nearest(access);
    const Cycles memory_time = cache ? cache->latency() : memory_.latency;
    kinds_[index] = {&tlb,
                     signed_time(tlb.latency() + memory_time),
                     AccessCounts::of(access),
                     format_.after(access, 0),
                     format_.after(access, kUnlimited),
                     cache,
                     memory_time};
    longest_hit_ = std::max(longest_hit_, kinds_[index].hit_time);
  }
}

Mmu::Burst FastPath::serve(Span<Reference> references, Cycles deadline, Frame* frames, ReferenceCost* costs) {
  if (references.size() > AccessCounts::kMost) references.last = references.first + AccessCounts::kMost;
  batch_end_ = references.last;
  if (shape_ == Shape::Cached) {
    return costs ? serve_batch<Shape::Cached, true>(references, deadline, frames, costs)
                 : serve_batch<Shape::Cached, false>(references, deadline, frames, costs);
  }
  if (costs) return serve_batch<Shape::Uncached, true>(references, deadline, frames, costs);
  return shape_ == Shape::Simple ? serve_batch<Shape::Simple, false>(references, deadline, frames, costs)
                                 : serve_batch<Shape::Uncached, false>(references, deadline, frames, costs);
}

Mmu::Outcome FastPath::restart(const Reference& reference) {
  if (shape_ == Shape::Simple) return restart_one<Shape::Simple>(reference);
  return shape_ == Shape::Cached ? restart_one<Shape::Cached>(reference) : restart_one<Shape::Uncached>(reference);
}

// Each reference is timed and counted as if it hit in the first TLB and the nearest memory, which needs no call. One
// that does not then corrects the counts, and adds its further time.
template <FastPath::Shape kShape, bool kCosts>
Mmu::Burst FastPath::serve_batch(Span<Reference> references, Cycles deadline, Frame* frames, ReferenceCost* costs) {
  constexpr bool kCached = kShape == Shape::Cached;
  const Asid process = mmu_.space_.asid;
  const unsigned page_bits = layout_.page_bits;
  const Cycles end = std::min(deadline, mmu_.clock_.limit());
  std::int64_t left = signed_time(end) - signed_time(mmu_.clock_.now());
  AccessCounts counts;
  Fault fault = Fault::None;
  Frame* next_frame = frames;
  const Reference* after_hit = nullptr;  // The one after the latest that hit in the first TLB.
  for (const Reference* next = references.first; next != references.last; ++next) {
    // Fetches mean a real program, nearly all of whose references hit everywhere.
    if (next->access == Access::Fetch && left > 0) {
      std::int64_t left_after = left;
      constexpr bool kMisses = kCached && !kCosts;
      const AccessCounts hits = serve_program<kMisses>({next, references.last}, next_frame, left_after);
      left = left_after;
      counts += hits;
      next_frame += hits.total();
      for (std::size_t at = 0; kCosts && at < hits.total(); ++at) {
        *costs++ = {Cycles{static_cast<std::uint64_t>(kind_of(next[at].access).hit_time)}, {}};
      }
      if ((next += hits.total()) == references.last || left <= 0) break;
    }

    const Reference& reference = *next;
    const Access access = reference.access;
    const std::int64_t left_before = left;
    left -= kind_of(access).hit_time;
    counts += kind_of(access).one;
    if constexpr (kCached && !kCosts) {
      // To use the same line again in the same way changes nothing, since it and its TLB entry are the latest already.
      if (next == after_hit && recent_hits_.same_unit(next[-1].address, reference.address) &&
          next[-1].access == access) {
        *next_frame = next_frame[-1];
        ++next_frame;
        ++after_hit;
        if (left <= 0) break;
        continue;
      }
    }
    if constexpr (kCosts) *costs = {};
    const PageId page{process, Page{reference.address.value >> page_bits}};
    const Translation* entry = kind_of(access).tlb->look_up_ordinary(page);
    Translated translated;
    if (entry && (entry->serves & right_for(access))) {
      translated.frame_number = entry->frame_number;
      after_hit = next + 1;
    } else {
      const CostMeter meter = kCosts ? CostMeter(*mmu_.counters_) : CostMeter();
      Cycles time;
      translated = translate<kShape, false>(reference, page, entry, time);
      if constexpr (kCosts) *costs = meter.cost_since(*mmu_.counters_);
      left -= signed_time(time);
      if (translated.fault != Fault::None) {
        fault = translated.fault;
        left += signed_time(uncount_memory(access));
        break;
      }
    }
    if constexpr (kCached) left -= signed_time(access_caches(physical_address(reference, translated), access));
    *next_frame++ = Frame{static_cast<std::uint32_t>(translated.frame_number)};
    if constexpr (kCosts) (costs++)->time = Cycles{static_cast<std::uint64_t>(left_before - left)};
    if (left <= 0) break;
  }

  const auto served = static_cast<std::size_t>(next_frame - frames);
  count_as_hits(counts);
  mmu_.clock_.spend(end - Cycles{static_cast<std::uint64_t>(left)} - mmu_.clock_.now());
  return {served, fault};
}

// Serves as many references as surely start in the time that is `left`, and takes their time from that.
template <bool kMisses>
AccessCounts FastPath::serve_program(Span<Reference> references, Frame* frames, std::int64_t& left) {
  std::int64_t most = references.last - references.first;
  if (most * longest_hit_ >= left) most = (left - 1) / longest_hit_;
  const auto miss = [&](Cache& first, std::uint64_t address, bool write) {
    left -= signed_time(access_below(first, address, write));
    return most * longest_hit_ < left;
  };
  const AccessCounts hits =
      recent_hits_.serve<kMisses>({references.first, references.first + most}, mmu_.space_.asid, frames, miss);
  left -= hit_time_of(hits);
  return hits;
}

// Serves runs that surely start before the deadline. Half of the time is kept for misses.
Mmu::Burst FastPath::serve_runs(BlockRuns& runs, std::uint64_t most, Cycles deadline) {
  using Served = RecentHits::Served;
  runs.tried = RunServer::can_use(recent_hits_);
  const Cycles start = mmu_.clock_.now(), end = std::min(deadline, mmu_.clock_.limit());
  if (!runs.tried || start >= end) return {};
  const auto longest_hit = static_cast<std::uint64_t>(longest_hit_);
  most = std::min({most, AccessCounts::kMost - 1, (end - start).value / 2 / longest_hit});
  const Cycles for_misses = end - start - Cycles{most * longest_hit};

  Cycles time;
  Fault fault = Fault::None;
  const auto cache_miss = [&](Cache& first, std::uint64_t address, bool write) {
    time += access_below(first, address, write);
    return time < for_misses;
  };
  const auto tlb_miss = [&](const Reference& reference) {
    if (reference.address.value > runs.top_address) return Served::No;
    fault = serve_tlb_miss(reference, time);
    if (fault == Fault::None) return time < for_misses ? Served::Yes : Served::Last;
    runs.attempted = reference;
    return Served::No;
  };
  AccessCounts counts = RunServer(recent_hits_, runs, most, mmu_.space_.asid).serve(cache_miss, tlb_miss);
  runs.served = counts.total();

  if (fault != Fault::None) counts += kind_of(runs.attempted.access).one;
  count_as_hits(counts);
  time += Cycles{static_cast<std::uint64_t>(hit_time_of(counts))};
  if (fault != Fault::None) time = time - uncount_memory(runs.attempted.access);
  mmu_.clock_.spend(start + time - mmu_.clock_.now());
  return {runs.served, fault};
}

// For a reference of a run, which is counted as a hit. It adds the further time to `time`.
Fault FastPath::serve_tlb_miss(const Reference& reference, Cycles& time) {
  const Kind& kind = kind_of(reference.access);
  const PageId page = mmu_.page_at(reference.address);
  const Translation* entry = kind.tlb->look_up_ordinary(page);
  batch_end_ = &reference;
  const Translated translated = translate<Shape::Cached, false>(reference, page, entry, time);
  if (translated.fault == Fault::None && kind.cache)
    time += access_caches(physical_address(reference, translated), reference.access);
  return translated.fault;
}

std::uint64_t FastPath::physical_address(const Reference& reference, Translated translated) const {
  const std::uint64_t address = reference.address.value;
  return address + ((translated.frame_number - (address >> layout_.page_bits)) << layout_.page_bits);
}

// A reference that faults does not reach memory. Returns the time that it was charged for that.
Cycles FastPath::uncount_memory(Access access) {
  const Kind& kind = kind_of(access);
  mmu_.counters_->memory_time.value -= kind.memory_time.value;
  if (kind.cache) --kind.cache->counters().hits;
  return kind.memory_time;
}

std::int64_t FastPath::hit_time_of(AccessCounts counts) const {
  return kind_of(Access::Fetch).hit_time * static_cast<std::int64_t>(counts[Access::Fetch]) +
         kind_of(Access::Read).hit_time * static_cast<std::int64_t>(counts.data());
}

void FastPath::count_as_hits(AccessCounts counts) {
  MmuCounters& counters = *mmu_.counters_;
  const std::uint64_t writes = counts[Access::Write], data = counts.data(), fetches = counts[Access::Fetch];
  counters.references += data + fetches;
  counters.writes += writes;
  counters.tlb(TlbKind::Data).hits += data;
  counters.tlb_time += kind_of(Access::Read).tlb->latency() * data;
  counters.memory_time += kind_of(Access::Read).memory_time * data;
  if (Cache* cache = kind_of(Access::Read).cache) cache->counters().hits += data;
  if (fetches == 0) return;
  counters.memory_time += kind_of(Access::Fetch).memory_time * fetches;
  if (Cache* cache = kind_of(Access::Fetch).cache) cache->counters().hits += fetches;
  const Tlb& tlb = *kind_of(Access::Fetch).tlb;
  counters.fetches += fetches;
  counters.tlb(tlb.level()).hits += fetches;
  counters.tlb_time += tlb.latency() * fetches;
}

template <FastPath::Shape kShape>
Mmu::Outcome FastPath::restart_one(const Reference& reference) {
  const Kind& kind = kind_of(reference.access);
  Tlb& tlb = *kind.tlb;
  const PageId page = mmu_.page_at(reference.address);
  const Cycles start = mmu_.clock_.now();
  Cycles time = tlb.latency();
  mmu_.counters_->tlb_time += time;
  const Translation* entry = tlb.look_up_ordinary(page);
  const bool served = entry && (entry->serves & right_for(reference.access));
  const Translated translated =
      served ? Translated{entry->frame_number} : translate<kShape, true>(reference, page, entry, time);

  const std::uint64_t physical = physical_address(reference, translated);
  if (translated.fault == Fault::None) {
    time += kind.memory_time;
    mmu_.counters_->memory_time += kind.memory_time;
    if constexpr (kShape == Shape::Cached) {
      ++kind.cache->counters().hits;
      time += access_caches(physical, reference.access);
    }
  }
  mmu_.clock_.spend(start + time - mmu_.clock_.now());
  return {PhysicalAddress{physical}, translated.fault};
}

// For an access that has been counted as a hit in the first cache. Returns its further time.
Cycles FastPath::access_caches(std::uint64_t address, Access access) {
  Cache& first = *kind_of(access).cache;
  const bool write = access == Access::Write;
  return first.try_hit(address, write) ? Cycles{} : access_below(first, address, write);
}

Cycles FastPath::access_below(Cache& first, std::uint64_t address, bool write) {
  --first.counters().hits;
  const Cycles further = memory_.access_below(first, address, write);
  mmu_.counters_->memory_time += further;
  return further;
}

// `entry` is the first TLB's ordinary entry: none, or one that does not serve this access. It adds to `time`.
template <FastPath::Shape kShape, bool kRestart>
FastPath::Translated FastPath::translate(const Reference& reference, PageId page, const Translation* entry,
                                         Cycles& time) {
  MmuCounters& counters = *mmu_.counters_;
  Tlb& first = *kind_of(reference.access).tlb;
  const auto frame_in = [&](const Translation& found) {
    return first.physical(found, reference.address).value >> layout_.page_bits;
  };
  if (first.has_other_shapes() && !entry) {
    entry = first.look_up_other(page.process, reference.address);
    if (entry && (entry->serves & right_for(reference.access))) return {frame_in(*entry)};
  }
  if (!entry && !kRestart) {
    HitCounts& counts = counters.tlb(first.level());
    --counts.hits;
    ++counts.misses;
  }
  if (Tlb* second = mmu_.second_level_; kShape != Shape::Simple && !entry && second) {
    time += second->latency();
    counters.tlb_time += second->latency();
    entry = second->look_up(page.process, reference.address);
    HitCounts& counts = counters.tlb(TlbKind::Second);
    (entry ? counts.hits : counts.misses) += !kRestart;
    if (entry) {
      const bool ordinary = entry->is_ordinary() && entry->piece_of_bits == 0;
      ordinary ? first.fill_after_miss(page, entry->frame_number, entry->serves, entry->dirty)
               : fill_first_level(reference, *entry);
      if (entry->serves & right_for(reference.access)) return {ordinary ? entry->frame_number : frame_in(*entry)};
    }
  }
  if (kShape != Shape::Simple && !mmu_.refills_itself_) return {0, Fault::TlbMiss};
  return walk<kShape, kRestart>(reference, page, entry != nullptr, time);
}

template <FastPath::Shape kShape, bool kRestart>
FastPath::Translated FastPath::walk(const Reference& reference, PageId page, bool has_entry, Cycles& time) {
  const bool walk_cached = kShape != Shape::Simple && walk_cache_.enabled();
  if (!kRestart && prefetches_) prefetch_leaves(&reference);
  // Without caches, nothing depends on where the pointers are, but only on how many there are.
  Route route{kShape == Shape::Cached || walk_cached ? nullptr : known_.find(page), 0, layout_.leaf_level};
  if (!route.last_entry) route = find_route(reference.address);

  const std::uint64_t entry = route.last_entry ? load_word(route.last_entry, layout_.entry_bytes) : kUnlimited;
  const bool plain = plain_leaf_.matches(entry);
  if (!plain && (entry & layout_.valid)) {
    const Cycles start = mmu_.clock_.now();
    const Mmu::Outcome outcome = leave_to_walker(reference, has_entry, kRestart);
    time += mmu_.clock_.now() - start;
    return {outcome.physical.value >> layout_.page_bits, outcome.fault};
  }

  if (kRestart || has_entry) ++(kRestart ? mmu_.counters_->restart_walks : mmu_.counters_->dirty_walks);
  const std::uint64_t marked = (entry | kind_of(reference.access).sets) & kind_of(reference.access).keeps;
  if (!plain || (kShape != Shape::Simple && marked != entry && !mmu_.sets_bits_)) {
    time += charge_walk<kShape>(reference.address, route, false);
    return {0, plain ? Fault::BitsNeeded : Fault::Invalid};
  }
  time += charge_walk<kShape>(reference.address, route, marked != entry);
  for (unsigned level = route.first_level + 1; walk_cached && level <= route.last_level; ++level) {
    walk_cache_.remember(page.process, reference.address, {tables_[level], level});
  }

  // Loose values, since the host stalls on a copy of a struct that has only just been written.
  const std::uint64_t frame_number = plain_leaf_.frame_number(entry);
  const bool dirty = format_.dirty(marked);
  const Rights serves = Translation::of(frame_number, kAllRights, dirty).serves;
  if (has_entry) {
    refill(page, reference.access, frame_number, dirty);
  } else {
    kind_of(reference.access).tlb->fill_after_miss(page, frame_number, serves, dirty);
    if (kShape != Shape::Simple && mmu_.second_level_)
      mmu_.second_level_->fill_after_miss(page, frame_number, serves, dirty);
  }
  store_word(route.last_entry, layout_.entry_bytes, marked);
  return {frame_number};
}

FastPath::Route FastPath::find_route(VirtualAddress address) {
  if (!memory_.bytes || mmu_.host_ || !layout_.width.holds(address)) return {};
  WalkPosition from{mmu_.space_.root};
  if (walk_cache_.enabled()) from = walk_cache_.look_up(mmu_.space_.asid, address).value_or(from);
  if (from.rights != kAllRights || from.marks != 0 || from.level > layout_.leaf_level) return {};

  tables_[from.level] = from.table;
  for (unsigned level = from.level;; ++level) {
    const PhysicalAddress at = format_.entry_address(tables_[level], address, level);
    const Route route{memory_.bytes->at(at.value), from.level, level};
    if (level == layout_.leaf_level) {
      if (!known_.find(mmu_.page_at(address))) known_.remember(mmu_.page_at(address), at, *memory_.bytes);
      return route;
    }
    const std::uint64_t pointer = load_word(route.last_entry, layout_.entry_bytes);
    if (!(pointer & layout_.valid)) return route;
    if ((pointer & ~layout_.table_field) != plain_pointer_) return {};
    tables_[level + 1] = format_.table_in(pointer);
  }
}

template <FastPath::Shape kShape>
Cycles FastPath::charge_walk(VirtualAddress address, const Route& route, bool writes_leaf) {
  const std::uint64_t reads = route.last_level - route.first_level + 1;
  Cycles time;
  if constexpr (kShape == Shape::Cached) {
    for (unsigned step = route.first_level; step <= route.last_level + writes_leaf; ++step) {
      const unsigned level = std::min(step, route.last_level);
      time +=
          memory_.access(format_.entry_address(tables_[level], address, level).value, step > level, Requester::Walker);
    }
  } else {
    time = memory_.latency * (reads + writes_leaf);
  }
  MmuCounters& counters = *mmu_.counters_;
  counters.walk_time += time;
  counters.entries_read += reads;
  ++counters.walks;
  if (kShape != Shape::Simple && walk_cache_.enabled()) counters.count_walk_from(route.first_level);
  return time;
}

void FastPath::refill(PageId page, Access access, std::uint64_t frame_number, bool dirty) {
  mmu_.fill(page, access, Translation::of(frame_number, kAllRights, dirty));
}

void FastPath::fill_first_level(const Reference& reference, const Translation& translation) {
  kind_of(reference.access).tlb->fill(mmu_.space_.asid, reference.address, translation);
}

// The walker spends its time on the clock itself.
Mmu::Outcome FastPath::leave_to_walker(const Reference& reference, bool has_entry, bool restart) {
  mmu_.tables_.go_directly(memory_.bytes ? &memory_ : nullptr);
  const Mmu::Outcome outcome = mmu_.walk(reference.address, reference.access, has_entry, restart);
  mmu_.tables_.go_directly(nullptr);
  return outcome;
}

// Tables that outgrow the host's cache would stall each walk, so the leaves of the next few references are fetched
// early, and so are the tags that the largest cache will compare with them.
void FastPath::prefetch_leaves(const Reference* from) {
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
