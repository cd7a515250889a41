#pragma once

#include <vector>

#include "hw/cache/cache.h"
#include "hw/sparse_memory.h"

namespace mmusim::hw {

// The caches and the RAM behind an MMU, reached by plain calls and not by transactions.
struct DirectMemory {
  std::vector<Cache*> caches;     // Nearest to the CPU first.
  Cycles latency;                 // Of the RAM.
  SparseMemory* bytes = nullptr;  // Without them, every walk is left to the walker.
  Cache* icache = nullptr;

  // Null if there are no caches.
  Cache* nearest(Access access) const {
    if (access == Access::Fetch && icache) return icache;
    return caches.empty() ? nullptr : caches.front();
  }

  // No access to data takes longer. At each level, a miss may write one line back and read another.
  Cycles longest_access() const {
    Cycles longest = latency;
    for (auto cache = caches.rbegin(); cache != caches.rend(); ++cache)
      longest = std::min((*cache)->latency() + longest * 2, Cycles{1ULL << 61});
    return longest;
  }

  // The time of one access to data. It changes and counts what a transaction would.
  Cycles access(std::uint64_t address, bool write, Requester requester) const {
    return caches.empty() ? latency : access_through(*caches.front(), address, write, requester);
  }

  // The same for an access that starts at this cache. `level` is the place in `caches` of the one below it.
  Cycles access_through(Cache& first, std::uint64_t address, bool write, Requester requester,
                        std::size_t level = 1) const {
    Cycles time;
    const auto pass = [&](Cache& cache, bool writes) {
      bool missed = false;
      time += cache.latency();
      cache.access(address, writes, requester, [&](std::uint64_t line, bool writes_back, Requester) {
        if (writes_back) {
          time += write_back(line, level);
        } else {
          missed = true;
          address = line;
        }
      });
      return missed;
    };
    if (!pass(first, write)) return time;
    while (level != caches.size()) {
      if (!pass(*caches[level++], false)) return time;
    }
    return time + latency;
  }

 private:
  [[gnu::noinline, gnu::flatten]] Cycles write_back(std::uint64_t address, std::size_t level) const {
    if (level == caches.size()) return latency;
    return access_through(*caches[level], address, true, Requester::Writeback, level + 1);
  }
};

}  // namespace mmusim::hw
