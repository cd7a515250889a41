#pragma once

#include <algorithm>
#include <vector>

#include "os/statistics.h"

namespace mmusim::os {

// Percentiles in constant memory. A bucket spans less than 1% and remembers its longest value, so every percentile is
// a latency that occurred.
class LatencyHistogram {
 public:
  void add(Cycles latency) {
    const auto dropped_bits = static_cast<unsigned>(56 - __builtin_clzll(latency.value | 128));
    Bucket& bucket = buckets_[std::size_t{dropped_bits} * 128 + (latency.value >> dropped_bits)];
    ++bucket.count;
    bucket.longest.value = std::max(bucket.longest.value, latency.value);
    ++count_;
    sum_ += latency;
  }

  FaultLatency summary() const;

 private:
  struct Bucket {
    std::uint64_t count = 0;
    Cycles longest;
  };

  Cycles percentile(std::uint64_t percent) const;

  std::vector<Bucket> buckets_{std::size_t{58} * 128};  // Enough for any 64-bit latency.
  std::uint64_t count_ = 0;
  Cycles sum_;
};

}  // namespace mmusim::os
