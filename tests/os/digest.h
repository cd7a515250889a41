#pragma once

#include <fmt/format.h>

#include <array>
#include <cstring>
#include <string>

#include "os/statistics.h"

namespace mmusim::os {

// Every word of a struct of counts, so that a counter which is added later is compared too.
template <class Counts>
std::string words_in(const Counts& counts) {
  static_assert(std::has_unique_object_representations_v<Counts>);
  std::array<std::uint64_t, sizeof(Counts) / 8> words{};
  std::memcpy(words.data(), &counts, sizeof counts);
  return fmt::format("{}\n", fmt::join(words, " "));
}

// All of a run's statistics as text, to compare with those of another run.
inline std::string digest(const Statistics& all) {
  const auto& [total, processes, cycles, idle, disk_busy, latency, sweeps, ticks, switches, invalidations, accesses,
               caches, peak_frames, icache] = all;
  std::string text =
      fmt::format("{} {} {} {} {} {} {} {} {} {}\n", cycles.value, idle.value, disk_busy.value, latency.mean,
                  latency.p50.value, latency.max.value, ticks, switches, invalidations, accesses);
  text += fmt::format("{} {} {}\n", latency.p90.value, latency.p99.value, peak_frames);
  if (icache) text += words_in(*icache);
  text += words_in(total) + words_in(sweeps);
  for (const hw::CacheCounters& cache : caches) text += words_in(cache);
  for (const ProcessStatistics& process : processes) {
    text += fmt::format("{} {} {}", process.finished.value, process.killed, words_in(process.usage));
    for (const Sample& at : process.timeline) {
      text += fmt::format("{} {} {} {}, ", at.cycle.value, at.references, at.faults, at.resident);
    }
  }
  return text;
}

}  // namespace mmusim::os
