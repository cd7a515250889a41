#pragma once

#include <algorithm>
#include <map>
#include <optional>
#include <utility>
#include <vector>

#include "os/events.h"
#include "sim/machine/recency_order.h"

namespace mmusim::sim {

// Follows a run to know what the machine itself does not keep: the true LRU order of the pages, the references that
// the kernel never learns of, and each victim's rank.
//
// A victim's rivals are the pages that the policy could have chosen instead. They are not locked or pinned, and with
// quotas they belong to the victim's own process.
class Recency {
 public:
  // Ranks take time at every use, so it keeps them only if rank_of() will be called.
  enum class Ranks : std::uint8_t { Kept, NotKept };

  Recency(bool has_quotas, Ranks ranks) : has_quotas_(has_quotas), keeps_ranks_(ranks == Ranks::Kept) {}

  // Give it every event of the kernel, taken out of its variant.
  void note(const os::event::Map& map);
  void note(const os::event::Evict& evict) {
    residents_[evict.frame.value].last_use = 0;
    if (keeps_ranks_) rivals_in(evict.page.process).remove(evict.frame);
  }
  void note(const os::event::ClearBits& clear) { residents_[clear.frame.value].referenced &= !clear.bits.referenced; }
  void note(const os::event::SetBits& set) { residents_[set.frame.value].referenced |= set.bits.referenced; }
  void note(const os::event::NewOwner& change);
  void note(const os::event::Split& split);
  void note(const os::event::CowFault& fault);
  void note(const os::event::Copy& copy) { copy_sources_.erase(copy.page.process); }
  void note(const os::event::Protect& protect) {
    if (protect.writable) copy_sources_.erase(protect.page.process);
  }
  template <class Other>
  void note(const Other& /*event*/) {}

  // References have reached these frames. Returns how many were hidden: the TLB alone served them while R was clear.
  std::uint64_t note_uses(hw::Span<hw::Frame> frames, const hw::ReferenceCost* costs);
  // The same for one, if it does not matter whether it was hidden.
  void note_use(hw::Frame frame);

  // Without ranks, a frame's uses may be told late, if that is before the next event about it. pass() sets aside a
  // moment for each of so many references, and returns the moment before them. Give a huge page's first frame.
  std::uint64_t pass(std::uint64_t references) { return std::exchange(clock_, clock_ + references); }
  void note_earlier_use(hw::Frame frame, std::uint64_t moment) {
    Resident& resident = residents_[frame.value];
    resident.last_use = std::max(resident.last_use, moment);
    resident.pinned = false;
  }

  // Whether the policy chose this page among rivals. Ask this before the eviction is noted.
  bool is_chosen(const os::event::Evict& evict) const;
  // How many rivals were used less recently than the victim. None if the policy did not choose this page.
  // Ask this before the eviction is noted.
  std::optional<std::uint64_t> rank_of(const os::event::Evict& evict);

  // Every frame that holds a page, least recently used first.
  std::vector<hw::Frame> lru_order() const;

 private:
  struct Resident {
    hw::PageId page;
    std::uint64_t last_use = 0;  // 0 for a frame that holds no page.
    bool referenced = false;
    bool locked = false;
    bool pinned = false;
    std::uint32_t place_in_huge_page = 0;  // The first frame stands for all of a huge page.

    bool is_rival() const { return last_use != 0 && !locked && !pinned; }
  };

  hw::Frame first_frame_of(hw::Frame frame) const {
    return hw::Frame{frame.value - residents_[frame.value].place_in_huge_page};
  }
  RecencyOrder& rivals_in(hw::Asid process) { return orders_[has_quotas_ ? process : 0]; }

  bool has_quotas_;
  bool keeps_ranks_;
  std::vector<Resident> residents_;  // By frame.
  std::vector<RecencyOrder> orders_{1};
  std::map<hw::Asid, hw::Frame> copy_sources_;  // Each is pinned until that process has its copy.
  std::uint64_t clock_ = 0;
};

}  // namespace mmusim::sim
