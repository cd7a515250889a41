#pragma once

#include <deque>

#include "hw/config.h"
#include "hw/disk/disk_request.h"
#include "hw/random.h"

namespace mmusim::hw {

// How long a disk takes over a request, and which one it takes next.
class DiskTiming {
 public:
  DiskTiming(const DiskConfig& config, unsigned page_bits, std::uint64_t seed);

  unsigned channels() const { return config_.model == DiskConfig::Model::Ssd ? config_.channels : 1; }

  // Serving a request moves a hard disk's head.
  Cycles serve(const DiskRequest& request) {
    if (config_.model != DiskConfig::Model::Fixed) return serve_by_model(request);
    return request.write ? config_.fixed_write_latency.value_or(config_.latency) : config_.latency;
  }

  // Removes the next request to serve from a queue in order of arrival.
  DiskRequest* take_next(std::deque<DiskRequest*>& queue);

 private:
  [[gnu::noinline]] Cycles serve_by_model(const DiskRequest& request);
  Cycles position_over(const PageTransfer& page, Cycles now);
  std::uint64_t track_of(const PageTransfer& page) const;

  DiskConfig config_;
  unsigned page_bits_;
  Random random_;
  std::uint64_t head_ = 0;
  Cycles arrived_;  // When the head set out for its track.
  bool moving_up_ = true;
};

}  // namespace mmusim::hw
