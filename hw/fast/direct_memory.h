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

  // The time of one access that starts at this level of `caches`. It changes and counts what a transaction would.
  Cycles access(std::uint64_t address, bool write, Requester requester, std::size_t level = 0) const {
    Cycles time;
    for (; level < caches.size(); ++level) {
      bool missed = false;
      Cache& cache = *caches[level];
      time += cache.latency();
      cache.access(address, write, requester, [&](std::uint64_t line, bool writes_back, Requester) {
        if (writes_back) {
          time += write_back(line, level + 1);
        } else {
          missed = true;
          address = line;
        }
      });
      if (!missed) return time;
      write = false;
    }
    return time + latency;
  }

  // The time that a program's access spends below its first cache, where try_hit has failed.
  Cycles access_below(Cache& first, std::uint64_t address, bool write) const {
    Cycles time;
    first.access_after_try(address, write, Requester::Program, [&](std::uint64_t line, bool writes_back, Requester) {
      time += writes_back ? write_back(line, 1) : access(line, false, Requester::Program, 1);
    });
    return time;
  }

 private:
  [[gnu::noinline]] Cycles write_back(std::uint64_t address, std::size_t level) const {
    return access(address, true, Requester::Writeback, level);
  }
};

}  // namespace mmusim::hw
