#pragma once

#include <algorithm>
#include <array>

#include "hw/cache/cache.h"
#include "hw/fast/access_counts.h"
#include "hw/mmu/tlb.h"
#include "hw/reference.h"

namespace mmusim::hw {

// Only for the simulator's speed. Nearly every reference of a real program hits in the first TLB and the first cache,
// and so changes nothing but two stamps. This remembers those two ways for the lines that were used lately.
//
// Nothing has to tell it of an eviction: a way that has been emptied or refilled has counted one more change.
class RecentHits {
 public:
  // With Last, there is no time for another reference after this one.
  enum class Served : std::uint8_t { No, Last, Yes };

  // The first TLB and the first cache, of data or of fetches. The two sides may share either.
  struct Side {
    Tlb* tlb;
    Cache* cache;  // Null if there is none.
  };

  RecentHits(Side data, Side code, unsigned page_bits) : data_(data), code_(code), page_bits_(page_bits) {
    unit_bits_ = data.cache ? std::min({page_bits, data.cache->line_bits(), code.cache->line_bits()}) : page_bits;
  }

  unsigned unit_bits() const { return unit_bits_; }

  // Serves references for as long as they hit in the first TLB, and gives the frame of each. For one that misses in the
  // first cache, miss(cache, physical, write) brings the line in, and says whether there is time for another.
  // Without `kMisses`, such a reference is not served.
  template <bool kMisses, class Miss>
  AccessCounts serve(Span<Reference> references, Asid process, Frame* frames, Miss miss) {
    start();
    AccessCounts counts;
    for (std::size_t done = 0;;) {
      done += serve_known({references.first + done, references.last}, process, frames + done, counts);
      if (done == references.size()) break;
      const Reference& next = references.first[done];
      const Served served = learn<kMisses>(next, process, miss);
      if (served == Served::No) break;
      if (served == Served::Last) references.last = &next + 1;
    }
    finish();
    return counts;
  }

 private:
  friend class RunServer;

  // A unit is a line, or a page if that is smaller or there is no cache.
  struct alignas(32) Hit {
    std::uint64_t unit = kUnlimited;  // Its virtual number.
    WayStamp* entry = nullptr;
    WayStamp* line = nullptr;
    std::uint32_t changes = 0;  // Of both. Neither count goes down, so the sum stays only if both do.
    Frame frame{};

    bool holds(std::uint64_t wanted) const {
      return __builtin_expect(unit == wanted && entry->changes + line->changes == changes, true);
    }
    void stamp(std::uint64_t time) const { entry->used = line->used = time; }
  };

  static constexpr std::size_t kPlaces = 1024;
  static constexpr std::size_t kProcesses = std::size_t{1} << 8 * sizeof(Asid);
  // In stamps. A way changes at most twice for each, so the sum of two ways' changes cannot wrap round in this time.
  static constexpr std::uint64_t kLongestMemory = 1 << 29;

  static std::size_t place_of(std::uint64_t unit, Access access) {
    return static_cast<std::size_t>(access) * (kPlaces + kProcesses) + unit % kPlaces;
  }
  // Each process starts further on, so that two never have the same unit in the same place.
  Hit* hits_of(Asid process) { return hits_.data() + process; }

  const Side& side_of(Access access) const { return access == Access::Fetch ? code_ : data_; }

  // The arrays count their own stamps whenever something else uses them.
  void lend_time(const Side& side) const {
    side.tlb->advance_to(time_);
    if (side.cache) side.cache->lines().advance_to(time_);
  }
  void take_time(const Side& side) {
    time_ = std::max({time_, side.tlb->time(), side.cache ? side.cache->lines().time() : 0});
  }

  void start() {
    if (time_ == 0) keep_stamps();
    take_time(data_);
    take_time(code_);
    if (++time_ - cleared_at_ > kLongestMemory) clear();
  }
  void finish() const {
    lend_time(data_);
    lend_time(code_);
  }

  // A run that never comes here leaves its caches in the form in which a miss is quicker.
  [[gnu::noinline]] void keep_stamps() const {
    if (data_.cache) data_.cache->lines().keep_stamps();
    if (code_.cache != data_.cache) code_.cache->lines().keep_stamps();
  }

  [[gnu::noinline]] void clear() {
    hits_.fill({});
    cleared_at_ = time_;
  }

  // The first TLB's entry, if it serves the reference and covers all of its unit.
  Tlb::Way* entry_for(const Reference& reference, Asid process) const {
    Tlb& tlb = *side_of(reference.access).tlb;
    Tlb::Way* entry = tlb.find(process, reference.address);
    const bool serves = entry && (entry->payload.serves & right_for(reference.access));
    return serves && tlb.bits_of(entry->payload) >= unit_bits_ ? entry : nullptr;
  }

  // Does all that a reference does but stamp its two ways, and remembers those.
  template <bool kMisses, class Miss>
  Served learn(const Reference& reference, Asid process, Miss& miss) {
    Tlb::Way* entry = entry_for(reference, process);
    if (!entry) return Served::No;
    const VirtualAddress address = reference.address;
    const Access access = reference.access;
    const auto [tlb, cache] = side_of(access);
    const std::uint64_t physical = tlb->physical(entry->payload, address).value;
    const bool write = access == Access::Write;
    WayStamp* line = cache ? cache->lines().hit_unstamped(physical >> cache->line_bits(), write) : &no_way_;
    Served served = Served::Yes;
    if (!line) {
      if (!kMisses) return Served::No;
      if (!miss(*cache, physical, write)) served = Served::Last;
      line = cache->lines().latest_filled();
    }
    const std::uint64_t unit = address.value >> unit_bits_;
    hits_of(process)[place_of(unit, access)] = {unit, entry, line, entry->changes + line->changes,
                                                Frame{static_cast<std::uint32_t>(physical >> page_bits_)}};
    return served;
  }

  // The hot loop. Most references are fetches from the unit of the fetch before. For those it only notes the time, and
  // it stamps their ways when the fetches move on.
  [[gnu::noinline]] std::size_t serve_known(Span<Reference> references, Asid process, Frame* frames,
                                            AccessCounts& counts) {
    const unsigned unit_bits = unit_bits_;
    Hit* const hits = hits_of(process);
    const Hit* code = &no_hit_;
    std::uint64_t code_time = 0;
    const auto stamp_code = [&] {
      code->entry->used = std::max(code->entry->used, code_time);
      code->line->used = std::max(code->line->used, code_time);
    };
    // A reference's place in the host's memory serves as its time, which saves a counter.
    const std::uint64_t epoch = time_ - reinterpret_cast<std::uintptr_t>(references.first);
    const auto time_of = [&](const Reference* at) { return epoch + reinterpret_cast<std::uintptr_t>(at); };

    std::uint64_t kinds = 0;  // Counts the data accesses in its low half, and the writes in its high half.
    const Reference* next = references.first;
    while (next != references.last) {
      const std::uint64_t unit = next->address.value >> unit_bits;
      if (const Access access = next->access; access != Access::Fetch) {
        const Hit& hit = hits[place_of(unit, access)];
        if (!hit.holds(unit)) break;
        kinds += (static_cast<std::uint64_t>(access) << 32) + 1;
        *frames++ = hit.frame;
        hit.stamp(time_of(next++));
        continue;
      }
      if (unit != code->unit) {
        const Hit& hit = hits[place_of(unit, Access::Fetch)];
        if (!hit.holds(unit)) break;
        stamp_code();
        code = &hit;
      }
      code_time = time_of(next);
      const Frame frame = code->frame;
      do {
        *frames++ = frame;
      } while (++next != references.last && next->access == Access::Fetch && next->address.value >> unit_bits == unit);
    }
    stamp_code();
    time_ = time_of(next);
    const auto served = static_cast<std::size_t>(next - references.first);
    const std::uint64_t data = kinds & low_bits(32), writes = kinds >> 32;
    counts += AccessCounts::of(Access::Read, data - writes);
    counts += AccessCounts::of(Access::Write, writes);
    counts += AccessCounts::of(Access::Fetch, served - data);
    return served;
  }

  Side data_;
  Side code_;
  unsigned page_bits_;
  unsigned unit_bits_;
  WayStamp no_way_;
  Hit no_hit_{kUnlimited, &no_way_, &no_way_};
  std::uint64_t time_ = 0;  // No stamp is later.
  std::uint64_t cleared_at_ = 0;
  std::array<Hit, 3 * (kPlaces + kProcesses)> hits_;
};

}  // namespace mmusim::hw
