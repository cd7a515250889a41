#pragma once

#include <memory>
#include <vector>

#include "os/paging/huge_pages.h"
#include "os/paging/pool.h"

namespace mmusim::os {

using EvictionCause = event::Evict::Cause;

// Whether some process may still want the page.
constexpr bool is_eviction(EvictionCause cause) {
  return cause != EvictionCause::Exit && cause != EvictionCause::Unmap;
}

// Moves pages into frames and out of them. It keeps the page tables, the frame table and the swap map in step.
// The fault handler, the pageout daemon and the allocation all call it; the policy only picks the victims.
class Pager {
 public:
  // The tag of a disk request that no fault waits for. A fault's own request is tagged with its process.
  static constexpr std::uint32_t kBackground = ~0U;

  // With no quotas there is one pool, of all the frames.
  Pager(Core& core, const Counts& quotas);

  const std::vector<std::unique_ptr<Pool>>& pools() const { return pools_; }
  HugePages& huge_pages() { return huge_pages_; }

  // Whether a fault can have a frame now. If one is about to be free, it waits for that, and no other page need go.
  bool has_frame_for(const Process& process) {
    if (several_pools_ && reserve() == 0 && process.pool->has_room()) take_back_a_frame();
    return takes_free_frame(process) ? core_.frames.free_count() > 0 : process.pool->can_evict();
  }

  // The lowest free frame, or else a victim's. The writebacks that must come first are added to the process's fault.
  Frame take_frame_for(Process& process);

  // Makes the PTE valid, with R and D clear. The frame cannot be evicted until it is admitted.
  void map(Process& process, const Arrival& arrival, LoadCause cause, bool is_copy = false);
  // Gives a mapped page to the policy, which may evict it from now on, unless the page is locked.
  void admit(Frame frame, LoadCause cause);
  // Lets go of the frame that was held for a faulting reference.
  void unpin_after_fault(Process& process);

  // Tells a policy that watches references of these. The policy is that of each frame's owner.
  void report_hits(const Process& process, Span<Frame> hits) {
    if (!process.pool->watches_hits()) return;
    if (several_pools_ && core_.shares_frames) return report_hits_to_owners(hits);
    process.pool->report_hits(hits);
  }

  // These take pages away when no fault is waiting for their frames. A dirty page is written in the background.
  // With the causes Exit and Unmap, nobody holds the page any more, so it is written only if it is a file's.
  void release(Frame frame, EvictionCause cause);        // This page.
  void release_victim(Pool& pool, EvictionCause cause);  // The page, or pages, that the policy picks.
  void trim_to_quota(Pool& pool) {
    while (pool.members() > pool.quota() && pool.can_evict()) release_victim(pool, EvictionCause::Quota);
  }
  void trim_all_to_quota();

  // Frames that are free, or will be when their writes are done.
  std::uint64_t reserve() const { return core_.frames.free_count() + laundering_; }

  // Fills in the disk request that writes the frame's page to its swap slot or its file.
  void prepare_write(hw::DiskRequest& request, Frame frame, bool background);
  // The disk has finished such a write.
  void finish_write(Frame frame);
  void finish_background_write(const hw::DiskRequest& request);
  // Frees the process's `slots_to_free`, unless it has a write under way.
  void free_slots_of(Process& process);

 private:
  bool takes_free_frame(const Process& process) const { return process.pool->has_room() && reserve() > 0; }
  void take_back_a_frame();
  void report_hits_to_owners(Span<Frame> hits);
  Frame evict_victim(Pool& pool, EvictionCause cause, std::vector<Frame>* awaited);
  void start_cleanings(Pool& pool, Frame victim, std::vector<Frame>* awaited);
  void evict_rest_of_batch(Pool& pool, EvictionCause cause);
  bool unmap(Frame frame, EvictionCause cause, std::string_view why = {});
  void report_eviction(Frame frame, EvictionCause cause, std::string_view why) const;
  void report_map(const Arrival& arrival, LoadCause cause, bool is_copy) const;
  void promise_write(Frame frame);
  void write(Frame frame, std::vector<Frame>* awaited);
  void write_in_background(Frame frame);
  void free_when_written(Frame frame, bool may_return);

  Core& core_;
  HugePages huge_pages_;
  std::vector<std::unique_ptr<Pool>> pools_;
  bool several_pools_;
  std::uint64_t laundering_ = 0;
  hw::FlatMap<const hw::DiskRequest*, std::unique_ptr<hw::DiskRequest>> background_;
};

}  // namespace mmusim::os
