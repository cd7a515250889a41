#pragma once

#include "os/paging/pager.h"

namespace mmusim::os {

// Adds and removes the holders of a page, one at a time. A page that loses its last holder is freed.
//
// A frame that changes its owner may leave the new owner over its quota, so the caller ends with
// Pager::trim_all_to_quota().
class Holders {
 public:
  Holders(Core& core, Pager& pager) : core_(core), pager_(pager) {}

  // Points one more PTE at a frame that holds a page already.
  MMUSIM_APART void add_mapping(Frame frame, Mapping mapping, bool writable, PageBits bits, event::Share::Cause cause);

  // The process stops holding a page, whose entry is valid or has a swap slot. The cause is Exit or Unmap.
  MMUSIM_APART void drop(Mapping mapping, EvictionCause cause);
  // No region maps this page of a file with no name any more.
  MMUSIM_APART void drop(FilePage page, Process& last_holder, EvictionCause cause);

  // The process must give up a frame, but still holds the page. The page is evicted unless others have it mapped.
  MMUSIM_APART void let_go(Mapping mapping, Frame frame, EvictionCause cause);
  // The same for all the frames of a process, but for its locked ones.
  MMUSIM_RARE void swap_out(const Process& process);

 private:
  void remove_mapping(Frame frame, Mapping mapping, std::optional<SwapSlot> slot);
  void make_first(Frame frame, Mapping mapping);
  void discard(Home home, std::optional<SwapSlot> slot, Process& last_holder, EvictionCause cause);

  Core& core_;
  Pager& pager_;
};

}  // namespace mmusim::os
