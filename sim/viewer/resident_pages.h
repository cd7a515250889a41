#pragma once

#include <array>
#include <limits>
#include <optional>
#include <type_traits>
#include <utility>
#include <vector>

#include "os/events.h"
#include "os/fast/hints.h"
#include "sim/machine/recency.h"
#include "sim/viewer/absent_pages.h"
#include "sim/viewer/page_name.h"
#include "sim/viewer/recent_uses.h"

namespace mmusim::sim::viewer {

// A bit's value, and how it came by it. The PTE keeps only the value. Given is set by the start state.
// They are in rising order, so that the greatest among a page's PTEs stands for them all.
enum class Bit : std::uint8_t { Clear, KernelCleared, Hidden, Given, KernelSet, MmuSet };

// A valid entry of a page table.
struct Pte {
  hw::PageId page;
  Bit referenced = Bit::Clear;
  Bit dirty = Bit::Clear;
  bool writable = true;
};

// How a page left its frame.
struct Departure {
  PageName page;
  bool dirty;
  bool makes_room;  // It is the victim of a fault, whose page takes the frame next.
};

struct Resident {
  hw::PageId page;              // The first of its mappings, or the last that it had.
  hw::Asid owner = 0;           // The process that the frame counts against.
  std::vector<Pte> ptes{};      // Those that point to the frame. Once the page has left, those that did.
  Bit kept_dirty = Bit::Clear;  // The D of the PTEs that have gone.
  std::optional<os::FilePage> file{};
  std::optional<hw::SwapSlot> slot{};
  std::uint32_t pages = 1;             // More in the first frame of a huge page,
  std::optional<hw::Frame> part_of{};  // to which its other frames point.
  Stay stay = 0;
  std::optional<Stay> source{};  // Where the bytes were before: in an earlier stay, a copy's source or a huge page.
  bool remembered = false;       // Its stay is to be recognised when the page comes back.
  bool locked = false;
  bool pinned = false;                   // For a fault whose reference has not finished, or as the source of a copy.
  std::uint64_t used = 0;                // Its process's time at its last use, or 0 if it has had none.
  std::optional<Departure> departure{};  // Once the page has left, until another takes the frame.

  PageName name() const { return ptes.empty() && file ? PageName(*file) : PageName(page); }
  Bit referenced() const;
  Bit dirty() const;
  bool has_hidden_use() const;
  // The PTE through which this page reaches the frame, or null.
  const Pte* pte_of(hw::PageId of) const;
};

// Follows a run to know what the page draws and the machine does not keep, such as who last wrote each bit.
class ResidentPages {
 public:
  explicit ResidentPages(bool has_quotas) : has_quotas_(has_quotas), recency_(has_quotas, Recency::Ranks::NotKept) {}

  void start(const os::MachineView& machine) { machine_ = &machine; }
  // Give it every event of the kernel, taken out of its variant.
  template <class Kind>
  void note(hw::Cycles cycle, const Kind& event) {
    recency_.note(event);
    if constexpr (std::is_same_v<Kind, os::event::SetBits>) {
      write_bits(event.page, event.frame, event.bits, cycle.value == 0 ? Bit::Given : Bit::KernelSet);
    } else {
      follow(event);
    }
  }
  // The page that is about to leave this frame will be the `source` of its next stay.
  void remember(hw::Frame frame) { at(frame).remembered = true; }

  // With the MMU's events, it learns of each use at once.
  void note(const hw::event::EntryWrite& write);
  void note(const hw::event::DataAccess& access);
  // Without them, it is told how many references pass, and returns the moment before them. A frame's uses can come
  // later, but before the next event about that frame.
  Moment pass(hw::Asid process, std::uint64_t references) {
    return {recency_.pass(references), std::exchange(times_[process], times_[process] + references)};
  }
  void settle(hw::Frame frame, RecentUses& recent);       // Those of this frame.
  void settle_page(hw::Frame frame, RecentUses& recent);  // Those of all the frames of the page in it.
  // Those uses do not say whether they walked. This asks the machine, before the frame's bits are shown.
  void check_hidden_uses(hw::Frame frame);

  // Null for a frame that has never held a page.
  const Resident* in(hw::Frame frame) const;
  // The frame that stands for the page in this one: itself, unless it is inside a huge page.
  hw::Frame first_frame_of(hw::Frame frame) const;
  std::size_t count() const { return count_; }  // Of frames in use.
  // How many references the process has made.
  std::uint64_t time_of(hw::Asid process) const { return times_[process]; }
  std::optional<hw::SwapSlot> slot_of(hw::PageId page) const { return absent_.slot_in_pte(page); }
  // The frames that the policy could have chosen in place of this one, and this one, least recently used first.
  std::vector<hw::Frame> rivals_of(hw::Frame victim) const;
  const Recency& recency() const { return recency_; }

 private:
  // These are for frames that have held a page.
  Resident& at(hw::Frame frame) { return *frames_[frame.value]; }
  hw::Frame head_of(hw::Frame frame) { return at(frame).part_of.value_or(frame); }
  Pte* pte_at(hw::PageId page, hw::Frame frame) { return const_cast<Pte*>(at(head_of(frame)).pte_of(page)); }
  MMUSIM_RARE void reset_frame(hw::Frame frame);
  void follow(const os::event::Map& map);
  void follow(const os::event::Evict& evict);
  void follow(const os::event::ClearBits& clear);
  void follow(const os::event::Writeback& writeback);
  void follow(const os::event::ReadPage& read);
  void follow(const os::event::Violation& refused);
  void follow(const os::event::Call& call);
  void follow(const os::event::Share& share);
  void follow(const os::event::Unshare& unshare);
  void follow(const os::event::Protect& protect);
  void follow(const os::event::CowFault& fault) { at(fault.frame).pinned = true; }
  void follow(const os::event::Copy& copy);
  void follow(const os::event::NewOwner& change) { at(change.frame).owner = change.page.process; }
  void follow(const os::event::Split& split);
  template <class Other>
  void follow(const Other& /*event*/) {}
  void note_absence(const Resident& resident);
  void write_bits(hw::PageId page, hw::Frame frame, os::PageBits which, Bit value);

  const os::MachineView* machine_ = nullptr;
  bool has_quotas_;
  bool has_files_ = false;  // Some process has mapped one.
  Recency recency_;
  AbsentPages absent_;
  std::vector<std::optional<Resident>> frames_;
  std::size_t count_ = 0;
  Stay stays_ = 0;
  std::optional<Stay> being_copied_;
  std::array<std::uint64_t, std::numeric_limits<hw::Asid>::max() + 1> times_{};
};

}  // namespace mmusim::sim::viewer
