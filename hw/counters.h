#pragma once

#include <array>

#include "hw/events.h"
#include "hw/types.h"

namespace mmusim::hw {

struct HitCounts {
  std::uint64_t hits = 0;
  std::uint64_t misses = 0;

  HitCounts& operator+=(const HitCounts& other) {
    hits += other.hits;
    misses += other.misses;
    return *this;
  }
};

// The MMU's performance counters. Each process has its own.
struct MmuCounters {
  std::uint64_t references = 0;
  std::uint64_t writes = 0;
  std::array<HitCounts, 3> tlbs;  // By TlbKind. Only a reference's first attempt counts.
  HitCounts walk_cache;           // Every walk counts; a hit skips at least one level.
  std::uint64_t walks = 0;
  std::uint64_t entries_read = 0;
  Cycles tlb_time;
  Cycles walk_time;
  Cycles memory_time;

  HitCounts& tlb(TlbKind kind) { return tlbs[static_cast<std::size_t>(kind)]; }
  const HitCounts& tlb(TlbKind kind) const { return tlbs[static_cast<std::size_t>(kind)]; }

  // Instruction and data TLBs together, so that hits and misses add up to the references.
  HitCounts first_level() const { return HitCounts{tlb(TlbKind::Data)} += tlb(TlbKind::Instruction); }

  MmuCounters& operator+=(const MmuCounters& other) {
    references += other.references;
    writes += other.writes;
    for (std::size_t kind = 0; kind < tlbs.size(); ++kind) tlbs[kind] += other.tlbs[kind];
    walk_cache += other.walk_cache;
    walks += other.walks;
    entries_read += other.entries_read;
    tlb_time += other.tlb_time;
    walk_time += other.walk_time;
    memory_time += other.memory_time;
    return *this;
  }
};

struct CacheCounters {
  std::uint64_t hits = 0;
  std::uint64_t misses = 0;
  std::uint64_t writebacks = 0;
};

// A valid TLB entry, as a viewer sees it.
struct TlbContent {
  TlbKind tlb;
  std::uint32_t slot;
  PageId page;
  Frame frame;
  bool dirty;
};

}  // namespace mmusim::hw
