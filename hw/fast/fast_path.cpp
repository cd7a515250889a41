#include "hw/fast/fast_path.h"

#include "hw/cpu/cost_meter.h"
#include "hw/cpu/trap_handler.h"
#include "hw/fast/run_server.h"

namespace mmusim::hw {
namespace {

// After this many hits in the first TLB, many more are likely to follow.
constexpr unsigned kLongStreak = 8;

}  // namespace

FastPath::FastPath(Mmu& mmu, DirectMemory memory, bool large_tables)
    : mmu_(mmu),
      memory_(std::move(memory)),
      page_bits_(mmu.page_bits_),
      misses_(mmu, memory_, large_tables),
      recent_hits_({&mmu.first_level(Access::Read), memory_.nearest(Access::Read)},
                   {&mmu.first_level(Access::Fetch), memory_.nearest(Access::Fetch)}, page_bits_) {
  simple_ = misses_.is_simple();
  for (const Access access : {Access::Read, Access::Write, Access::Fetch}) {
    const auto index = static_cast<std::size_t>(access);
    Tlb& tlb = mmu.first_level(access);
    Cache* cache = memory_.nearest(access);
    const Cycles memory_time = cache ? cache->latency() : memory_.latency;
    kinds_[index] = {
        &tlb,       signed_time(tlb.latency() + memory_time), AccessCounts::of(access), right_for(access), cache,
        memory_time};
    longest_hit_ = std::max(longest_hit_, kinds_[index].hit_time);
  }
  longest_access_ = longest_hit_ + signed_time(memory_.longest_access());
  longest_simple_ =
      Cycles{static_cast<std::uint64_t>(longest_hit_)} + memory_.latency * (mmu.format().layout().leaf_level + 2);
}

Mmu::Burst FastPath::serve(Span<Reference> references, Cycles deadline, Frame* frames, ReferenceCost* costs) {
  misses_.look_ahead_to(references.last);
  deadline = std::min(deadline, mmu_.clock_.limit());
  const bool simple = simple_ && !costs && references.size() <= kLongestBurst &&
                      mmu_.clock_.now() + longest_simple_ * references.size() < deadline;
  return simple ? serve_simply(references, deadline, frames) : serve_any(references, deadline, frames, costs);
}

Mmu::Burst FastPath::serve_any(Span<Reference> references, Cycles deadline, Frame* frames, ReferenceCost* costs) {
  if (references.size() > AccessCounts::kMost) references.last = references.first + AccessCounts::kMost;
  if (memory_.caches.empty()) {
    return costs ? serve_batch<false, true>(references, deadline, frames, costs)
                 : serve_batch<false, false>(references, deadline, frames, costs);
  }
  return costs ? serve_batch<true, true>(references, deadline, frames, costs)
               : serve_batch<true, false>(references, deadline, frames, costs);
}

Mmu::Outcome FastPath::restart(const Reference& reference) {
  return simple_ ? restart_simply(reference) : restart_any(reference);
}

Mmu::Outcome FastPath::restart_any(const Reference& reference) {
  return memory_.caches.empty() ? restart_one<false>(reference) : restart_one<true>(reference);
}

// Each reference is timed and counted as if it hit in the first TLB and the nearest memory, which needs no call. One
// that does not then corrects the counts, and adds its further time.
template <bool kCached, bool kCosts>
Mmu::Burst FastPath::serve_batch(Span<Reference> references, Cycles deadline, Frame* frames, ReferenceCost* costs) {
  const Asid process = mmu_.space_.asid;
  std::int64_t left = signed_time(deadline) - signed_time(mmu_.clock_.now());
  AccessCounts counts;
  Fault fault = Fault::None;
  Frame* next_frame = frames;
  unsigned hits_in_a_row = 0;  // In the first TLB.
  for (const Reference* next = references.first; next != references.last; ++next) {
    // Fetches mean a real program, nearly all of whose references hit everywhere.
    const bool fetch = next->access == Access::Fetch;
    constexpr bool kMisses = kCached && !kCosts;
    if (seldom(fetch || (kMisses && hits_in_a_row == kLongStreak)) && left > 0) {
      std::int64_t left_after = left;
      const AccessCounts hits = fetch ? serve_program<kMisses>({next, references.last}, next_frame, left_after)
                                      : serve_streak({next, references.last}, next_frame, left_after);
      hits_in_a_row = 0;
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
    const Kind& kind = kind_of(access);
    const std::int64_t left_before = left;
    left -= kind.hit_time;
    counts += kind.one;
    if constexpr (kCosts) *costs = {};
    const PageId page{process, Page{reference.address.value >> page_bits_}};
    const Translation* entry = kind.tlb->look_up_ordinary(page);
    Translated translated;
    if (entry && !seldom(!(entry->serves & kind.right))) {
      translated.frame_number = entry->frame_number;
      ++hits_in_a_row;
    } else {
      hits_in_a_row = 0;
      const CostMeter meter = kCosts ? CostMeter(*mmu_.counters_) : CostMeter();
      translated = misses_.translate<kCached, false>(reference, page, entry, left);
      if constexpr (kCosts) *costs = meter.cost_since(*mmu_.counters_);
      if (translated.fault != Fault::None) {
        fault = translated.fault;
        left += uncount_memory<kCached>(access);
        break;
      }
    }
    if constexpr (kCached)
      left -= access_caches(*kind.cache, physical_address(reference, translated), access == Access::Write);
    *next_frame++ = Frame{static_cast<std::uint32_t>(translated.frame_number)};
    if constexpr (kCosts) (costs++)->time = Cycles{static_cast<std::uint64_t>(left_before - left)};
    if (left <= 0) break;
  }

  const auto served = static_cast<std::size_t>(next_frame - frames);
  count_as_hits<kCached>(counts);
  mmu_.clock_.spend(deadline - Cycles{static_cast<std::uint64_t>(left)} - mmu_.clock_.now());
  return {served, fault};
}

// Serves as many references as surely start in the time that is `left`, and takes their time from that.
template <bool kMisses>
AccessCounts FastPath::serve_program(Span<Reference> references, Frame* frames, std::int64_t& left) {
  std::int64_t most = references.last - references.first;
  if (most * longest_hit_ >= left) most = (left - 1) / longest_hit_;
  const auto miss = [&](Cache& first, std::uint64_t address, bool write) {
    left -= access_caches(first, address, write);
    return most * longest_hit_ < left;
  };
  const AccessCounts hits =
      recent_hits_.serve<kMisses>({references.first, references.first + most}, mmu_.space_.asid, frames, miss);
  left -= hit_time_of(hits);
  return hits;
}

// Serves data references for as long as they hit in the first TLB, and surely start in the time that is `left`. It
// translates them all, and only then lets them through the caches. To use the same line again in the same way changes
// nothing, so such a reference is left out, with no branch that the host would mispredict.
AccessCounts FastPath::serve_streak(Span<Reference> references, Frame* frames, std::int64_t& left) {
  std::array<std::uint64_t, kLongestBurst> accesses;  // A unit's number, above a bit that is set for a write.
  const Kind& data = kind_of(Access::Read);
  const Asid process = mmu_.space_.asid;
  const unsigned unit_bits = recent_hits_.unit_bits();
  const auto most = std::min({references.size(), accesses.size(), static_cast<std::size_t>(left / longest_access_)});
  AccessCounts counts;
  std::size_t kept = 0;
  std::uint64_t latest = kUnlimited;
  for (const Reference& reference : Span<Reference>{references.first, references.first + most}) {
    if (seldom(reference.access == Access::Fetch)) break;
    const Translation* entry = data.tlb->look_up_ordinary({process, Page{reference.address.value >> page_bits_}});
    if (seldom(!entry || !(entry->serves & kind_of(reference.access).right))) break;
    *frames++ = entry->frame();
    counts += kind_of(reference.access).one;
    const std::uint64_t unit = physical_address(reference, {entry->frame_number}) >> unit_bits;
    const std::uint64_t access = accesses[kept] = unit << 1 | static_cast<std::uint64_t>(reference.access);
    kept += std::exchange(latest, access) != access;
  }

  Cache& first = *data.cache;
  Cycles time;
  for (std::size_t at = 0; at < kept; ++at)
    time += memory_.access_through(first, accesses[at] >> 1 << unit_bits, accesses[at] & 1, Requester::Program);
  left -= hit_time_of(counts) + count_again(first, kept, time);
  return counts;
}

// Serves runs that surely start before the deadline. Half of the time is kept for misses.
Mmu::Burst FastPath::serve_runs(BlockRuns& runs, std::uint64_t most, Cycles deadline) {
  using Served = RecentHits::Served;
  runs.tried = RunServer::can_use(recent_hits_);
  const Cycles start = mmu_.clock_.now(), end = std::min(deadline, mmu_.clock_.limit());
  if (!runs.tried || start >= end) return {};
  const auto longest_hit = static_cast<std::uint64_t>(longest_hit_);
  most = std::min({most, AccessCounts::kMost - 1, (end - start).value / 2 / longest_hit});
  const std::int64_t for_misses = signed_time(end - start - Cycles{most * longest_hit});

  std::int64_t left = for_misses;
  Fault fault = Fault::None;
  const auto cache_miss = [&](Cache& first, std::uint64_t address, bool write) {
    left -= access_caches(first, address, write);
    return left > 0;
  };
  const auto tlb_miss = [&](const Reference& reference) {
    if (reference.address.value > runs.top_address) return Served::No;
    fault = serve_tlb_miss(reference, left);
    if (fault == Fault::None) return left > 0 ? Served::Yes : Served::Last;
    runs.attempted = reference;
    return Served::No;
  };
  AccessCounts counts = RunServer(recent_hits_, runs, most, mmu_.space_.asid).serve(cache_miss, tlb_miss);
  runs.served = counts.total();

  if (fault != Fault::None) counts += kind_of(runs.attempted.access).one;
  count_as_hits<true>(counts);
  left -= hit_time_of(counts);
  if (fault != Fault::None) left += uncount_memory<true>(runs.attempted.access);
  mmu_.clock_.spend(start + Cycles{static_cast<std::uint64_t>(for_misses - left)} - mmu_.clock_.now());
  return {runs.served, fault};
}

// For a reference of a run, which is counted as a hit. The further time is taken from `left`.
Fault FastPath::serve_tlb_miss(const Reference& reference, std::int64_t& left) {
  const Kind& kind = kind_of(reference.access);
  const PageId page = mmu_.page_at(reference.address);
  const Translation* entry = kind.tlb->look_up_ordinary(page);
  misses_.look_ahead_to(&reference);
  const Translated translated = kind.cache ? misses_.translate<true, false>(reference, page, entry, left)
                                           : misses_.translate<false, false>(reference, page, entry, left);
  if (translated.fault == Fault::None && kind.cache)
    left -= access_caches(*kind.cache, physical_address(reference, translated), reference.access == Access::Write);
  return translated.fault;
}

std::uint64_t FastPath::physical_address(const Reference& reference, Translated translated) const {
  const std::uint64_t address = reference.address.value;
  return address + ((translated.frame_number - (address >> page_bits_)) << page_bits_);
}

// A reference that faults does not reach memory. Returns the time that it was charged for that.
template <bool kCached>
std::int64_t FastPath::uncount_memory(Access access) {
  const Kind& kind = kind_of(access);
  mmu_.counters_->memory_time.value -= kind.memory_time.value;
  if (kCached && kind.cache) --kind.cache->counters().hits;
  return signed_time(kind.memory_time);
}

std::int64_t FastPath::hit_time_of(AccessCounts counts) const {
  return kind_of(Access::Fetch).hit_time * static_cast<std::int64_t>(counts[Access::Fetch]) +
         kind_of(Access::Read).hit_time * static_cast<std::int64_t>(counts.data());
}

template <bool kCached>
void FastPath::count_as_hits(AccessCounts counts) {
  MmuCounters& counters = *mmu_.counters_;
  const std::uint64_t writes = counts[Access::Write], data = counts.data(), fetches = counts[Access::Fetch];
  counters.references += data + fetches;
  counters.writes += writes;
  counters.tlb(TlbKind::Data).hits += data;
  counters.tlb_time += kind_of(Access::Read).tlb->latency() * data;
  counters.memory_time += kind_of(Access::Read).memory_time * data;
  if (Cache* cache = kind_of(Access::Read).cache; kCached && cache) cache->counters().hits += data;
  if (fetches == 0) return;
  counters.memory_time += kind_of(Access::Fetch).memory_time * fetches;
  if (Cache* cache = kind_of(Access::Fetch).cache) cache->counters().hits += fetches;
  const Tlb& tlb = *kind_of(Access::Fetch).tlb;
  counters.fetches += fetches;
  counters.tlb(tlb.level()).hits += fetches;
  counters.tlb_time += tlb.latency() * fetches;
}

template <bool kCached>
Mmu::Outcome FastPath::restart_one(const Reference& reference) {
  const Kind& kind = kind_of(reference.access);
  Tlb& tlb = *kind.tlb;
  const PageId page = mmu_.page_at(reference.address);
  const Cycles start = mmu_.clock_.now();
  std::int64_t left = -kind.hit_time;
  mmu_.counters_->tlb_time += tlb.latency();
  const Translation* entry = tlb.look_up_ordinary(page);
  const bool served = seldom(entry != nullptr) && (entry->serves & kind.right);
  const Translated translated =
      served ? Translated{entry->frame_number} : misses_.translate<kCached, true>(reference, page, entry, left);

  const std::uint64_t physical = physical_address(reference, translated);
  if (translated.fault != Fault::None) {
    left += signed_time(kind.memory_time);
  } else {
    mmu_.counters_->memory_time += kind.memory_time;
    if constexpr (kCached) {
      ++kind.cache->counters().hits;
      left -= access_caches(*kind.cache, physical, reference.access == Access::Write);
    }
  }
  mmu_.clock_.spend(start + Cycles{static_cast<std::uint64_t>(-left)} - mmu_.clock_.now());
  return {PhysicalAddress{physical}, translated.fault};
}

// For an access that has been counted as a hit in this first cache. Returns its further time.
std::int64_t FastPath::access_caches(Cache& first, std::uint64_t address, bool write) {
  return count_again(first, 1, memory_.access_through(first, address, write, Requester::Program));
}

// So many accesses were counted as hits in this cache, and have now gone through it in this time. Returns how much
// longer that is.
std::int64_t FastPath::count_again(Cache& first, std::uint64_t accesses, Cycles time) {
  first.counters().hits -= accesses;
  const Cycles further = time - first.latency() * accesses;
  mmu_.counters_->memory_time += further;
  return signed_time(further);
}

}  // namespace mmusim::hw
