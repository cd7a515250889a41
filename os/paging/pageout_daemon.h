#pragma once

#include "os/paging/pager.h"

namespace mmusim::os {

// A kernel thread that keeps frames in reserve, so that a fault need not wait for a writeback.
// It runs ahead of any process when it is woken. Its time on the CPU is charged to none of them.
class PageoutDaemon {
 public:
  PageoutDaemon(Core& core, Pager& pager) : core_(core), pager_(pager) {}

  // Call it when a fault has taken a frame and queued its own read, which then goes to the disk first.
  void wake_if_low() {
    if (core_.config.pageout && pager_.reserve() < core_.config.pageout->low) refill_reserve();
  }

 private:
  MMUSIM_APART void refill_reserve();
  Pool* fullest_pool() const;

  Core& core_;
  Pager& pager_;
};

}  // namespace mmusim::os
