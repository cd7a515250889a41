#pragma once

#include <list>
#include <memory>
#include <optional>
#include <utility>
#include <vector>

#include "hw/support/flat_map.h"
#include "os/paging/home.h"
#include "os/paging/lowest_free.h"
#include "os/paging/page_tables.h"

namespace mmusim::os {

//   Free -> Claimed -> Filled -> Held -> Picked -> Claimed           a victim, for the next page
//                         |       |         |
//                       Locked    +---------+-> Laundering -> Reclaimable or Free
enum class FrameState : std::uint8_t {
  Free,
  Claimed,      // A fault has it. The old page may still be going out, or the new one coming in.
  Filled,       // Mapped, but not shown to the policy until the faulting reference has finished.
  Held,         // The policy's to evict, unless it is pinned.
  Picked,       // The policy has chosen it, and it is about to be unmapped.
  Locked,       // Never evicted.
  Laundering,   // Unmapped, and free once its writeback is done.
  Reclaimable,  // On the free list with its page intact.
  InHugePage,   // Part of a huge page, whose first frame's entry speaks for all of it.
};

// What a frame needs only if its page is, or may become, shared.
struct Sharing {
  PageId name;  // As the policy knows it.
  std::optional<FilePage> file{};
  std::vector<PageId> other_mappings{};
  bool dirty = false;  // A mapping that has gone had D set.
};

struct FrameEntry {
  // The first mapping. Its process is the frame's owner, whom the frame counts against. If the frame has no mapping,
  // `pte` is null and the other two stay as they were.
  Page page;
  Pte pte;
  std::unique_ptr<Sharing> sharing;
  std::uint32_t slot_plus_one = 0;  // A valid PTE has no room for the slot of the page's copy on disk.
  Frame in_pool;                    // Its number as the policy knows it.
  std::uint16_t pins = 0;           // It cannot be evicted while it is being cleaned, copied, or waited for.
  Asid process = 0;
  FrameState state = FrameState::Free;
  std::uint8_t writes_pending = 0;
  bool unused_read_ahead = false;
  bool listed = false;  // FrameTable::find leads here.
  bool huge = false;    // It is the first frame of a huge page.

  // A page has come into the frame, with one mapping.
  void hold(Mapping mapping, std::optional<SwapSlot> its_slot) {
    process = mapping.page.process;
    page = mapping.page.page;
    pte = mapping.pte;
    if (sharing) stop_sharing();
    set_slot(its_slot);
    state = FrameState::Filled;
  }

  MMUSIM_RARE void stop_sharing() { sharing.reset(); }

  PageId id() const { return {process, page}; }
  PageId name() const { return sharing ? sharing->name : id(); }
  std::size_t mappings() const { return (pte.bytes ? 1 : 0) + (sharing ? sharing->other_mappings.size() : 0); }

  std::optional<SwapSlot> slot() const {
    return slot_plus_one == 0 ? std::nullopt : std::optional(SwapSlot{slot_plus_one - 1});
  }
  void set_slot(std::optional<SwapSlot> slot) {
    slot_plus_one = slot ? static_cast<std::uint32_t>(slot->value + 1) : 0;
  }
  bool is_private() const { return !sharing || !sharing->file; }
  Home home() const {
    if (!is_private()) return Home::of(*sharing->file);
    return slot() ? Home::of(*slot()) : Home::of(id());
  }

  bool with_policy() const { return state == FrameState::Held; }
  bool evictable() const { return with_policy() && pins == 0; }
  bool has_page() const { return state >= FrameState::Filled && state <= FrameState::Locked; }
};

// What each frame holds, and which are free. It grows as frames are first used.
class FrameTable {
 public:
  explicit FrameTable(std::uint32_t frames) : frames_(frames) {}

  FrameEntry& operator[](Frame frame) { return entries_[frame.value]; }
  const FrameEntry& operator[](Frame frame) const { return entries_[frame.value]; }

  std::uint32_t size() const { return frames_; }
  std::uint32_t ever_used() const { return empty_.high_water(); }
  std::uint64_t free_count() const { return frames_ - empty_.in_use() + reclaimable_.size(); }
  std::uint64_t peak() const { return peak_; }
  void restart_peak() { peak_ = frames_ - free_count(); }

  // The lowest empty frame, or else the one that has been reclaimable longest. There must be a free one.
  MMUSIM_APART Frame take_free();
  // The first of the lowest run of empty frames that starts at a multiple of its length, if there is one.
  MMUSIM_RARE std::optional<Frame> take_run(std::uint32_t length);
  MMUSIM_APART void free(Frame frame);

  MMUSIM_APART void keep_reclaimable(Frame frame);
  MMUSIM_APART void reclaim(Frame frame);
  // The reclaimable frames that only these pages of one process could reclaim, since they have no slot.
  std::vector<Frame> reclaimable_by(Asid process, Page first, Page last) const;

  // An invalid PTE cannot say that its page is in a frame. So the frames that a fault might be looking for are listed
  // by their page's home: those that are shared, reclaimable, or being written out.
  bool holds(Home home) const { return !by_home_.empty() && find(home); }
  MMUSIM_APART std::optional<Frame> find(Home home) const;
  MMUSIM_APART void list(Frame frame);
  void unlist(FrameEntry& entry) {
    if (entry.listed) take_off_list(entry);
  }

  // A fault is going to bring this shared page in, and will then list its frame.
  MMUSIM_RARE void expect(Home home) { by_home_[home] = kExpected; }
  bool is_expected(Home home) const { return in_transit(home) && !find(home); }
  // While this count stays the same, no expected page has arrived.
  std::uint64_t listings() const { return listings_; }
  // True from then on, and for a page that has been unmapped but has not reached the disk yet.
  bool in_transit(Home home) const { return !by_home_.empty() && is_listed_in_transit(home); }

 private:
  static constexpr Frame kExpected{~0U};

  MMUSIM_APART bool is_listed_in_transit(Home home) const;
  MMUSIM_APART void take_off_list(FrameEntry& entry);
  void claim(Frame frame);
  void take_off_free_list(Frame frame);

  std::uint32_t frames_;
  std::uint64_t peak_ = 0;
  std::uint64_t listings_ = 0;
  std::vector<FrameEntry> entries_;
  LowestFree<std::uint32_t> empty_;
  std::list<Frame> reclaimable_;                                   // The oldest first.
  hw::FlatMap<std::uint64_t, std::list<Frame>::iterator> places_;  // In that list, by frame.
  hw::FlatMap<Home, Frame> by_home_;
};

}  // namespace mmusim::os
