#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "os/start_state.h"
#include "os/types.h"

namespace mmusim::os {

// A page that a policy found by reading a page table, with the bits that inspect() would give.
struct FoundPage {
  Frame frame;
  PageBits bits;
};

// A policy's whole view of memory: the frames that it manages, and the bits that the MMU set in their PTEs.
//
// Under global allocation these are the machine's frames. Under a quota each process has a policy of its own, and
// its frames are numbered from 0 as if the process had a small machine to itself.
class FrameBits {
 public:
  virtual ~FrameBits() = default;

  // How many pages fit: the size of memory, or the quota, which may change between calls. At least 1.
  virtual std::uint32_t capacity() const = 0;
  // Every frame used so far is below this, which is the capacity once memory has filled.
  virtual std::uint32_t count() const = 0;
  Frame after(Frame frame) const { return Frame{frame.value + 1 >= count() ? 0 : frame.value + 1}; }

  // False for a frame that is free, locked, pinned or being cleaned. A hand passes those by.
  virtual bool evictable(Frame frame) const = 0;

  // Reads R and D from the PTE of a page that the policy holds. Each call is charged os.costs.scan.
  virtual PageBits inspect(Frame frame) = 0;
  virtual void clear_referenced(Frame frame) = 0;

  // Where the frame's page is mapped now, so that its neighbours can be found. A shared page gives one of its mappings.
  // A file's page that no process maps gives none.
  virtual std::optional<PageId> mapped_at(Frame /*frame*/) const { return std::nullopt; }

  // Reads the PTEs of `pages` consecutive pages of one process, and returns those that map a page that the policy
  // holds, in order. Each PTE that is read is charged os.costs.scan, valid or not. A huge page has one PTE, and a page
  // whose table does not exist has none.
  virtual std::vector<FoundPage> inspect_range(PageId /*first*/, std::uint32_t /*pages*/) { return {}; }

  // Only from pick_victim, on a dirty page: clears D now, and writes the page back once the victim is chosen.
  // The frame stays evictable for the rest of this call, and is then not evictable until the write is done.
  virtual void clean(Frame frame) = 0;                // The fault waits for the write.
  virtual void clean_in_background(Frame frame) = 0;  // It does not, unless this frame becomes the victim.

  // How many references the page's process has made.
  virtual std::uint64_t virtual_time(Frame frame) const = 0;

  // Tells whoever watches the run why the search passed this frame. `why` is a literal that follows "page X ".
  virtual void spare(Frame frame, std::string_view why) = 0;

  // Only for the simulator's speed: this frame is likely to be looked at soon. It may be any number.
  virtual void expect(Frame /*frame*/) {}

  // Charges memory accesses that the policy's own bookkeeping would need, at memory.latency each.
  virtual void charge_accesses(std::uint64_t accesses) = 0;

  // Tells whoever watches the run about the policy's own bookkeeping for a frame or a page. make_text() gives the
  // words that follow "page X ". It is called only if someone is watching.
  template <class FrameOrPage, class MakeText>
  void remark(FrameOrPage about, MakeText make_text) {
    if (watched()) deliver_remark(about, make_text());
  }

 private:
  virtual bool watched() const { return false; }
  virtual void deliver_remark(Frame /*frame*/, std::string_view /*text*/) {}
  virtual void deliver_remark(PageId /*page*/, std::string_view /*text*/) {}
};

// What a policy shows of itself in the steps table and the replay. It fills in the parts that it has.
struct PolicyState {
  struct Hand {
    std::string name;
    Frame frame;
    // For a hand that moves on before it reads a frame's bits: that frame. During a search it is shown there.
    std::optional<Frame> looking_at{};
  };
  struct Queue {
    std::string name;
    std::vector<Frame> frames;  // The end that is evicted from comes first.
  };
  struct Ghosts {
    std::string name;
    std::vector<PageId> pages;  // Oldest first.
  };

  std::vector<Hand> hands;  // The one that evicts comes first.
  std::string mark_name;    // What the marks are: "history", "count", "next use".
  std::vector<std::pair<Frame, std::string>> marks;
  std::vector<Queue> queues;
  std::vector<Ghosts> ghosts;
  std::vector<std::pair<std::string, std::string>> figures;  // Such as ARC's target size.
  std::string rule{};  // How it picks a victim, if its options make PolicyInfo::victim too vague.
};

// What both kinds of policy are told. Derive from BitPolicy or WatchingPolicy.
//
// A policy holds a page from on_load until it returns the frame from pick_victim or is told on_release. Locked pages,
// and pages whose faulting reference has not finished, are never shown to it.
class Policy {
 public:
  virtual ~Policy() = default;

  // A fault on this page begins: pick_victim follows if memory is full, and then on_load. With several processes other
  // faults come in between, and the kernel also asks for victims when nothing has faulted.
  virtual void on_fault(FrameBits& /*frames*/, PageId /*page*/) {}

  // For LoadCause::Fault, the faulting reference has just finished, so R is set. Otherwise R is clear, unless a start
  // state has set it.
  virtual void on_load(FrameBits& frames, Frame frame, PageId page, LoadCause cause) = 0;

  // Chooses an evictable frame, of which there is at least one, and forgets it.
  virtual Frame pick_victim(FrameBits& frames) = 0;

  // Reclaims a batch: adds evictable frames to `victims`, which is empty, and forgets them. The kernel evicts them in
  // that order. A fault takes the first frame, and the others become free. If it adds none, pick_victim is called.
  // A fault and the pageout daemon call this. When exactly one page must go, as for a quota, pick_victim is called.
  virtual void pick_victims(FrameBits& /*frames*/, std::vector<Frame>& /*victims*/) {}

  // The kernel took the page away itself: its process ended, was swapped out, or has stopped using it.
  virtual void on_release(FrameBits& frames, Frame frame) = 0;

  // Only for a policy whose row in the table asks for ticks.
  virtual void on_tick(FrameBits& /*frames*/) {}

  // The kernel cleared this page's R for reasons of its own.
  virtual void on_referenced_cleared(FrameBits& /*frames*/, Frame /*frame*/) {}

  virtual PolicyState state(const FrameBits& /*frames*/) const { return {}; }

  // Completes "it is ..." for a frame that has just been picked, with the figures that decided.
  // If it is empty, PolicyInfo::victim is used. It is asked only if someone is watching.
  virtual std::string why_victim(Frame /*victim*/) const { return {}; }

  // If a start state was given, this is called for each preloaded page once all of them are loaded, from the least
  // recently used to the most. R and D are already in the PTE.
  virtual void on_start_state(FrameBits& /*frames*/, Frame /*frame*/, const StartState& /*state*/) {}

 private:
  Policy() = default;
  friend class BitPolicy;
  friend class WatchingPolicy;
};

// A policy that real hardware can run: it cannot see a hit, only the bits that hits leave behind.
class BitPolicy : public Policy {};

// A policy that is also told of every reference, as if by extra hardware.
class WatchingPolicy : public Policy {
 public:
  // The frames of references that did not fault, in order. A faulting reference is reported by on_load alone.
  virtual void on_hits(FrameBits& frames, Span<Frame> hits) = 0;

  // True if on_hits charges accesses. The kernel then reports each hit at once, so that the time falls where it should.
  virtual bool charges_hits() const { return false; }
};

}  // namespace mmusim::os
