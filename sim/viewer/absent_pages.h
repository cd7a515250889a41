#pragma once

#include <map>
#include <optional>
#include <utility>
#include <vector>

#include "hw/support/flat_map.h"
#include "os/fast/hints.h"
#include "sim/viewer/page_name.h"

namespace mmusim::sim::viewer {

// What became of the pages that have been evicted: the swap slot in each invalid PTE, and the stay that a page had
// last, by which it is recognised whichever process brings it back.
class AbsentPages {
 public:
  struct Absence {
    std::optional<Stay> stay;
    std::optional<hw::SwapSlot> slot;
    bool slot_in_pte = false;  // Only the PTE of a private page holds its slot.
  };

  // Leave out a stay that nobody will ask about. What has neither a stay nor a slot then takes no room.
  void note(hw::PageId page, const Absence& absence);
  MMUSIM_RARE void note(os::FilePage page, std::optional<Stay> stay);
  void note(hw::SwapSlot slot, std::optional<Stay> stay);
  void note_read(hw::PageId page, hw::SwapSlot slot);
  void note(const os::SystemCall& call);

  std::optional<hw::SwapSlot> slot_in_pte(hw::PageId page) const;
  // The page is in memory again.
  std::optional<Absence> take(hw::PageId page, std::optional<os::FilePage> file);

 private:
  std::vector<std::pair<hw::Page, Absence>> within(hw::Asid process, hw::Page first, hw::Page last) const;

  hw::FlatMap<hw::PageId, Absence> by_page_;
  std::map<std::pair<std::uint32_t, std::uint64_t>, Stay> by_file_;
  hw::FlatMap<std::uint64_t, Stay> by_slot_;
};

}  // namespace mmusim::sim::viewer
