#pragma once

#include <memory>
#include <vector>

#include "os/core.h"
#include "os/fast/prefetcher.h"

namespace mmusim::os {

// The frames among which one policy chooses: all of memory, or one process's quota.
// The policy knows a frame by its number in the pool. Everything public here takes the machine's numbers.
class Pool final : private FrameBits {
 public:
  // A page that the policy asked to have cleaned during its search.
  struct Cleaning {
    Frame frame;
    bool wait;
  };

  // The global pool has no owner.
  Pool(Core& core, const Process* owner, std::uint32_t quota);

  std::uint32_t quota() const { return quota_; }
  void set_quota(std::uint32_t quota) { quota_ = quota; }
  std::uint32_t members() const { return members_; }
  bool has_room(std::uint32_t frames = 1) const { return !local_ || std::uint64_t{members_} + frames <= quota_; }
  bool can_evict() const { return evictable_ > 0; }
  bool watches_hits() const { return watching_ != nullptr; }
  bool charges_hits() const { return watching_ && watching_->charges_hits(); }

  // A frame is a member from the time that a fault claims it.
  void join(Frame frame) {
    ++members_;
    core_.frames[frame].in_pool = local_ ? take_local_number(frame) : frame;
  }
  void leave(Frame frame) {
    --members_;
    if (local_) give_back_local_number(frame);
  }

  void announce_fault(PageId page) { policy_->on_fault(*this, page); }
  void hand_to_policy(FrameEntry& entry, LoadCause cause) {
    entry.state = FrameState::Held;
    if (entry.pins == 0) ++evictable_;
    prefetcher_.on_load();
    policy_->on_load(*this, entry.in_pool, entry.name(), cause);
  }
  void take_from_policy(Frame frame);
  // Only if watches_hits().
  void report_hits(Span<Frame> hits) {
    if (renumbers_hits_ || core_.shares_frames || !overdue_.empty()) return report_renumbered(hits);
    watching_->on_hits(*this, hits);
  }
  void report_start_state(Frame frame, const StartState& state) {
    policy_->on_start_state(*this, core_.frames[frame].in_pool, state);
  }
  void report_cleared(Frame frame);
  void tick() { policy_->on_tick(*this); }

  // There must be an evictable frame. The caller then starts the writes that cleanings() lists.
  Frame pick_victim();
  // The same, but the policy may pick a batch. The first is returned.
  Frame pick_victims();
  bool picked_batch() const { return !batch_.empty(); }
  Span<Frame> rest_of_batch() const { return {batch_.data() + 1, batch_.data() + batch_.size()}; }
  const std::vector<Cleaning>& cleanings() const { return cleanings_; }
  // The policy's reason for a frame that it has just picked, if anyone is watching.
  std::string_view why_victim(Frame frame) { return watched() ? ask_why(frame) : std::string_view(); }

  // A pinned frame stays with the policy, but is not evictable.
  void pin(Frame frame);
  void unpin(Frame frame);

  PolicyState policy_state() const;

 private:
  static constexpr Frame kNoFrame{~0U};

  // A frame that the policy chose while it was pinned. The policy has forgotten it, so its place in line is kept here.
  struct Overdue {
    Frame frame;
    bool dirty;
  };

  Frame machine_frame(Frame in_pool) const {
    return Frame{local_ ? machine_frames_[in_pool.value].value : in_pool.value};
  }
  // The same for any number. It is kNoFrame if no frame has that number.
  Frame frame_numbered(Frame in_pool) const { return in_pool.value < count() ? machine_frame(in_pool) : kNoFrame; }
  template <class Search>
  Frame search(Search ask_policy);
  Frame take_choice(Frame in_pool);
  MMUSIM_RARE Frame replace_bad_choice(Frame in_pool);
  MMUSIM_APART Frame take_batch();
  MMUSIM_RARE Frame take_overdue();
  bool remove_overdue(Frame frame);
  MMUSIM_RARE std::string_view ask_why(Frame frame);
  MMUSIM_APART Frame take_local_number(Frame frame);
  MMUSIM_APART void give_back_local_number(Frame frame);
  MMUSIM_APART void report_renumbered(Span<Frame> hits);
  void ask_for_cleaning(Frame in_pool, bool wait);

  std::uint32_t capacity() const override { return quota_; }
  std::uint32_t count() const override { return local_ ? numbers_.high_water() : core_.frames.ever_used(); }
  bool evictable(Frame in_pool) const override;
  MMUSIM_HOT PageBits inspect(Frame in_pool) override;
  MMUSIM_HOT void clear_referenced(Frame in_pool) override { core_.clear_referenced(machine_frame(in_pool)); }
  std::optional<PageId> mapped_at(Frame in_pool) const override;
  std::vector<FoundPage> inspect_range(PageId first, std::uint32_t pages) override;
  void clean(Frame in_pool) override { ask_for_cleaning(in_pool, true); }
  void clean_in_background(Frame in_pool) override { ask_for_cleaning(in_pool, false); }
  std::uint64_t virtual_time(Frame in_pool) const override;
  void spare(Frame in_pool, std::string_view why) override;
  void expect(Frame in_pool) override { prefetcher_.expect(local_ ? kNoFrame : in_pool); }
  bool watched() const override { return core_.narrating; }
  void deliver_remark(Frame in_pool, std::string_view text) override;
  void deliver_remark(PageId page, std::string_view text) override;
  void charge_accesses(std::uint64_t accesses) override;

  Core& core_;
  bool local_;
  bool renumbers_hits_;
  std::uint32_t quota_;
  std::uint32_t members_ = 0;
  std::uint32_t evictable_ = 0;
  std::unique_ptr<Policy> policy_;
  WatchingPolicy* watching_;
  LowestFree<std::uint32_t> numbers_;
  std::vector<Frame> machine_frames_;  // By number in the pool, under a quota.
  std::vector<Frame> hits_;
  std::vector<Frame> batch_;
  std::vector<Overdue> overdue_;
  std::vector<Cleaning> cleanings_;
  Prefetcher prefetcher_;
  std::string why_victim_;
  bool searching_ = false;
  std::uint64_t inspected_ = 0;
};

}  // namespace mmusim::os
