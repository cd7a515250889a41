#include "os/measure/accounting.h"

#include <algorithm>
#include <string>

#include "hw/error.h"

namespace mmusim::os {

Accounting::Accounting(Core& core)
    : core_(core),
      measuring_(
          std::any_of(core.feeds.begin(), core.feeds.end(), [](const Feed& feed) { return !feed.warming_up(); })) {}

void Accounting::end_warmup(const Feed& feed) {
  for (Process& process : core_.processes) {
    if (process.feed == &feed) process.usage = {};
  }
  for (Frame frame; core_.config.read_ahead > 0 && frame.value < core_.frames.ever_used(); ++frame.value) {
    if (core_.owner_of(frame).feed == &feed) core_.frames[frame].unused_read_ahead = false;
  }
  if (measuring_) return;
  measuring_ = true;
  start_ = core_.now();
  disk_busy_at_start_ = core_.hardware.disk_busy_time();
  core_.statistics = {};
  core_.frames.restart_peak();
  core_.hardware.reset_cache_counters();
  core_.emit(event::WarmupEnd{});
}

Sample Accounting::sample(const Process& process) const {
  return {core_.now() - start_, process.usage.mmu.references, process.usage.faults, process.space->resident()};
}

void Accounting::on_exit(Process& process, bool early) {
  const Feed& feed = *process.feed;
  const bool all_warmup = feed.warmup() > 0 && feed.taken() <= feed.warmup();
  if (all_warmup && (!early || (core_.alive == 1 && !measuring_))) {
    throw hw::InputError("warmup", "a warm-up of " + std::to_string(feed.warmup()) + " leaves none of the " +
                                       std::to_string(feed.taken()) + " references to measure; lower it");
  }
  if (feed.warming_up()) return;
  process.finished = core_.now() - start_;
  process.timeline.close(sample(process));
}

Statistics Accounting::statistics() const {
  Statistics result = core_.statistics;
  for (const Process& process : core_.processes) {
    Usage usage = process.feed->warming_up() ? Usage{} : process.usage;  // It has not begun to count.
    usage.page_table_bytes = core_.tables.bytes_of(process.id);
    result.total += usage;
    result.processes.push_back(
        {usage, process.finished, process.state == ProcessState::Killed, process.timeline.samples()});
  }
  result.cycles = core_.now() - start_;
  result.disk_busy = core_.hardware.disk_busy_time() - disk_busy_at_start_;
  result.fault_latency = core_.fault_latencies.summary();
  result.peak_frames = core_.frames.peak();
  result.caches = core_.hardware.cache_counters();
  result.icache = core_.hardware.icache_counters();
  return result;
}

}  // namespace mmusim::os
