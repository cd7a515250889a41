#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <variant>
#include <vector>

#include "hw/counters.h"
#include "hw/events.h"
#include "hw/reference.h"
#include "os/policy/policy.h"
#include "os/region.h"
#include "os/statistics.h"

namespace mmusim::os {

// Frames in events are always the machine's own, whatever the allocation.
namespace event {

struct PageFault {
  PageId page;
  bool reclaim;         // The page is still on the free list, so no disk read follows.
  bool shared = false;  // The page is in memory already, so it only needs to be mapped.
};

struct Violation {
  PageId page;
  Access access;
  bool unmapped;  // Otherwise it is read-only.
};

// What else a frame holds besides one page of one process.
struct Occupancy {
  std::size_t mappings = 1;  // The entries that point to it. A page in the page cache may have none.
  bool huge = false;
};

struct Inspect {
  PageId page;
  Frame frame;
  PageBits bits;  // Of all its mappings together.
  Occupancy occupancy{};
};

// The search for a victim passed this frame. `why` follows "page X ".
struct Spare {
  PageId page;
  Frame frame;
  std::string_view why;
  Occupancy occupancy{};
};

// The kernel cleared, or set, the bits that are true here.
struct ClearBits {
  PageId page;
  Frame frame;
  PageBits bits;
};

struct SetBits {
  PageId page;
  Frame frame;
  PageBits bits;
};

// A page leaves its frame, and loses all its mappings. It comes once for the frame, before the PTEs change.
struct Evict {
  // Victim and Daemon are the policy's choice for a fault or for the reserve; Quota is its choice when a quota shrinks.
  // Batch is a further page that it chose together with a Victim. With Exit and Unmap, the page has lost its last
  // holder: that is no eviction in the counts, and only a file's page is written.
  enum class Cause : std::uint8_t { Victim, Daemon, Quota, Unused, SwapOut, Exit, Batch, Unmap };

  PageId page;
  Frame frame;
  bool dirty;
  Cause cause;
  // If the policy chose the page, its reason, which completes "it is ...". The text lasts only as long as the call.
  std::string_view why{};
  std::size_t mappings = 1;
};

// The kernel asks the disk to write a page, or to read one. A page with no slot has never been written out.
struct Writeback {
  PageId page;
  Frame frame;
  SwapSlot slot;
  bool background;
  std::optional<FilePage> file{};  // If the page goes to its file, `slot` means nothing.
};

struct ReadPage {
  PageId page;
  Frame frame;
  std::optional<SwapSlot> slot;
  std::optional<FilePage> file{};
};

struct ZeroFill {
  PageId page;
  Frame frame;
  std::uint32_t pages = 1;  // More for a huge page.
};

// A page has entered a frame. Its PTE is now valid, with R and D clear.
struct Map {
  PageId page;
  Frame frame;
  LoadCause cause;
  bool locked;
  bool writable = true;
  bool copy = false;        // The frame was filled by a copy-on-write fault.
  std::uint32_t pages = 1;  // More for a huge page, of which `page` and `frame` are the first.
};

struct Tick {};

struct ProcessChange {
  enum class State : std::uint8_t { Running, Ready, Blocked, SwappedOut, Finished, Killed };

  Asid process;
  State state;
};

struct QuotaChange {
  Asid process;
  std::uint32_t frames;
};

// A reference is over, and so is all that it set off, its tick included.
struct Retire {
  std::uint64_t index;  // Among all the run's references, from 0, warm-up included.
  PageId page;
  Access access;
  std::optional<Frame> frame;  // None if the reference was refused.
  bool warmup;
};

// The machine's counts and its elapsed time start again. The stamps of events do not.
struct WarmupEnd {};

// A system call begins. Its processes have the machine's numbers. The regions that a program starts with come as calls.
struct Call {
  SystemCall call;
};

// A frame that holds a page already gets one more mapping.
struct Share {
  enum class Cause : std::uint8_t { Fault, Fork, Move, Preload };

  PageId page;
  Frame frame;
  PageBits bits;
  bool writable;
  Cause cause;
};

// One mapping goes, but the page stays in its frame. It comes before the PTE changes.
struct Unshare {
  PageId page;
  Frame frame;
  PageBits bits;  // The mapping's own. The frame keeps its D, but not its R.
};

// The kernel took away the right to write through one PTE, or gave it back.
struct Protect {
  PageId page;
  Frame frame;
  bool writable;
};

// The MMU refused a write to a copy-on-write page. Either Protect follows, or Copy, Unshare and Map.
struct CowFault {
  PageId page;
  Frame frame;
  bool needs_copy;
};

struct Copy {
  PageId page;
  Frame from;
  Frame to;
};

// From now on the frame counts against this process. Under a quota, it joins that process's policy as newly loaded.
struct NewOwner {
  PageId page;
  Frame frame;
};

// A huge page has become base pages, each with its D. The first keeps its R, and so do the others unless the
// huge page was a victim. They come to the policy in order.
struct Split {
  PageId page;
  Frame frame;
  std::uint32_t pages;
  bool dirty;
  bool referenced = false;  // That of all but the first.
};

}  // namespace event

using Event = std::variant<event::PageFault, event::Violation, event::Inspect, event::Spare, event::ClearBits,
                           event::SetBits, event::Evict, event::Writeback, event::ReadPage, event::ZeroFill, event::Map,
                           event::Tick, event::ProcessChange, event::QuotaChange, event::Retire, event::WarmupEnd>;

// The events of address spaces. They have a variant of their own, so that a visitor of Event need not know them.
using SpaceEvent = std::variant<event::Call, event::Share, event::Unshare, event::Protect, event::CowFault, event::Copy,
                                event::NewOwner, event::Split>;

// A policy's word on its own bookkeeping, such as the shift of a page's history. `text` follows "page X ".
struct Remark {
  PageId page;
  std::optional<Frame> frame;  // None for a page that is not in memory.
  std::string text;
};

// References of one process that have just finished, with the frame and the cost of each.
// The kernel's time between references, for ticks and switches of process, is in no reference's cost.
struct FinishedReferences {
  Asid process;
  Span<hw::Reference> references;
  Span<Frame> frames;             // Empty for a reference that was refused, which always comes alone.
  Span<hw::ReferenceCost> costs;  // May be empty without Interest::costs.
  bool warmup;
};

// What an observer wants to be told from now on. The less it is, the faster the machine runs. It may be told more.
struct Interest {
  bool every_event = true;
  bool kernel_events = false;  // Without every_event: those of the kernel and the disk all the same, except Retire.
  bool costs = false;          // on_references, with the cost of each.
  std::uint64_t until = hw::kUnlimited;  // on_pause comes again when this many references have finished.
  bool references = false;               // on_references, which is much quicker without the costs.
  // Most of a fault's events are of these two kinds. Clear them to have kernel_events without them.
  bool searches = true;  // Inspect and Spare.
  bool disk = true;      // DiskStart and DiskDone.
};

struct FrameContent {
  PageId page;    // The mapping of the process that the frame counts against, or the last one that it had.
  PageBits bits;  // Of all its mappings together.
  bool locked;
  std::optional<FilePage> file{};
  std::size_t mappings = 1;  // 0 for a page that no process has mapped, as in the page cache.
  bool huge = false;         // The frame is part of a huge page, and `bits` are that page's.
};

// One valid PTE that points to a frame.
struct FrameMapping {
  PageId page;
  PageBits bits;
  bool writable;
};

// The running machine, to be looked at between events at no simulated cost.
class MachineView {
 public:
  virtual ~MachineView() = default;

  virtual std::size_t processes() const = 0;
  // Every frame that has ever held a page is below this.
  virtual std::uint32_t frames_used() const = 0;
  // The page that is mapped in the frame, with the bits from its PTE.
  virtual std::optional<FrameContent> content_of(Frame frame) const = 0;
  virtual std::optional<Frame> frame_of(PageId page) const = 0;
  // The state of the policy that serves this process, in the machine's frame numbers.
  virtual PolicyState policy_state(Asid process) const = 0;
  virtual std::vector<hw::TlbContent> tlb_contents() const = 0;
  virtual const Usage& usage(Asid process) const = 0;
  // The counts so far. Ask between references.
  virtual Statistics statistics() const { return {}; }
  virtual std::vector<FrameMapping> mappings_of(Frame /*frame*/) const { return {}; }
  virtual std::optional<Region> region_of(PageId /*page*/) const { return std::nullopt; }
  // How many of the process's pages are mapped.
  virtual std::uint64_t resident(Asid /*process*/) const { return 0; }
};

// The one stream of events, from the hardware and the kernel, in the order in which they were simulated.
class Observer : public hw::Observer {
 public:
  // Before any event, those of preloading included. The view lasts until on_finish returns.
  virtual void on_start(const MachineView& /*machine*/) {}
  void on_hardware(Cycles /*cycle*/, const hw::Event& /*event*/) override {}
  virtual void on_kernel(Cycles /*cycle*/, const Event& /*event*/) {}
  virtual void on_finish(Cycles /*cycle*/) {}

  // Called after on_start, with 0, and then between references whenever Interest::until has been reached.
  // `finished` counts all the run's references, the warm-up included.
  virtual Interest on_pause(Cycles /*cycle*/, std::uint64_t /*finished*/) { return {}; }
  virtual void on_references(const FinishedReferences& /*batch*/) {}
  virtual void on_remark(Cycles /*cycle*/, const Remark& /*remark*/) {}
  // It comes whenever on_kernel would.
  virtual void on_space(Cycles /*cycle*/, const SpaceEvent& /*event*/) {}
};

}  // namespace mmusim::os
