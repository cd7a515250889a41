#pragma once

#include "hw/cpu/controls.h"
#include "hw/support/flat_map.h"
#include "os/fast/hints.h"
#include "os/paging/lowest_free.h"
#include "os/types.h"

namespace mmusim::os {

// Which slots of the swap disk are in use. A page gets a slot when it is first written out, and keeps it for as long as
// any process holds the page. So a page that is still clean since it was read back needs no writeback.
//
// A slot's holders are the PTEs, valid or not, that lead to its page. After a fork there are several.
class SwapMap {
 public:
  explicit SwapMap(const hw::Controls& hardware);

  // Throws InputError when the disk is full.
  MMUSIM_APART SwapSlot take(std::size_t holders);
  void free(SwapSlot slot) { slots_.give_back(slot.value); }

  bool is_shared(SwapSlot slot) const { return !further_holders_.empty() && further_holders_.find(slot.value); }
  std::uint64_t holders(SwapSlot slot) const { return is_shared(slot) ? 1 + *further_holders_.find(slot.value) : 1; }
  void add_holder(SwapSlot slot) { ++further_holders_[slot.value]; }
  // The slot must be shared. Its last holder frees it instead.
  void remove_holder(SwapSlot slot) {
    if (--further_holders_[slot.value] == 0) further_holders_.erase(slot.value);
  }

  std::uint64_t in_use() const { return slots_.in_use(); }

 private:
  std::uint64_t addressable_;
  std::uint64_t capacity_;
  LowestFree<std::uint64_t> slots_;
  hw::FlatMap<std::uint64_t, std::size_t> further_holders_;  // For the slots that have more than one.
};

}  // namespace mmusim::os
