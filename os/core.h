#pragma once

#include <algorithm>
#include <utility>
#include <vector>

#include "hw/cpu/controls.h"
#include "os/config.h"
#include "os/fast/hints.h"
#include "os/measure/latency_histogram.h"
#include "os/paging/address_space.h"
#include "os/paging/file_pages.h"
#include "os/paging/frame_table.h"
#include "os/paging/policy_names.h"
#include "os/paging/swap_map.h"
#include "os/process/process.h"

namespace mmusim::os {

// The tables that every part of the kernel works on, and its way to spend time and to report.
struct Core {
  Core(hw::Controls& controls, KernelConfig settings, std::vector<Program> programs, Observer* watcher);

  hw::Controls& hardware;
  hw::LocalTime& time;
  const KernelConfig config;
  Observer* observer;           // Null while nobody wants the kernel's events.
  bool narrating = false;       // The observer wants every event, so the policy's reasons are put into words too.
  bool tells_searches = false;  // It wants to hear of each frame that a policy looks at.
  const bool kernel_sets_bits;  // The MMU traps instead of setting R and D.
  const bool has_caches;
  const bool locks_pages;                // Some program does.
  const std::uint32_t huge_page_frames;  // 1 if there are no huge pages.

  PageTables tables;
  FrameTable frames;
  SwapMap swap;
  FilePages file_pages;
  PolicyNames names;
  std::vector<Feed> feeds;
  std::vector<Process> processes;
  std::vector<AddressSpace> spaces;  // By process.
  bool shares_frames = false;        // Some frame has had a second mapping.
  std::size_t alive;
  std::uint64_t requests_in_flight = 0;

  Statistics statistics;  // The machine-wide counts. The rest is filled in at the end.
  LatencyHistogram fault_latencies;

  // While one of these exists, the kernel's time is charged to its process, or to no process if that is null.
  class WorkingFor {
   public:
    WorkingFor(Core& core, Process* process) : core_(core), previous_(std::exchange(core.payer_, process)) {}
    ~WorkingFor() { core_.payer_ = previous_; }
    WorkingFor(const WorkingFor&) = delete;
    WorkingFor& operator=(const WorkingFor&) = delete;

   private:
    Core& core_;
    Process* previous_;
  };

  Cycles now() const { return time.now(); }
  bool in_trace_order() const { return feeds.size() < processes.size(); }
  // While one process waits for the disk, no other could run.
  bool one_at_a_time() const { return alive == 1 || in_trace_order(); }
  Process& owner_of(Frame frame) { return processes[frames[frame].process]; }
  Pool& pool_of(Frame frame) { return *owner_of(frame).pool; }
  AddressSpace& space_of(PageId page) { return spaces[page.process]; }

  // The kernel is busy for this long.
  void charge(Cycles cost) {
    if (cost.value == 0) return;
    time.spend(cost);
    if (payer_) payer_->usage.kernel_time += cost;
  }

  // The same for work on whole pages, given its cost for 4 KiB.
  MMUSIM_APART void charge_for_pages(Cycles cost_of_4_kib, std::uint32_t pages = 1);

  template <class Kind>
  void emit(const Kind& event) const {
    if (__builtin_expect(observer != nullptr, false)) deliver(event);
  }
  // The variant is built by the caller, since a copy of an event that has only just been written would stall the host.
  MMUSIM_RARE void deliver(const Event& event) const { observer->on_kernel(now(), event); }
  MMUSIM_RARE void deliver(const SpaceEvent& event) const { observer->on_space(now(), event); }

  void set_state(Process& process, ProcessState state) const {
    process.state = state;
    emit(event::ProcessChange{process.id, state});
  }

  // Calls visit(Mapping) for each valid PTE that points to the frame.
  template <class Visit>
  void for_each_mapping(const FrameEntry& entry, Visit visit) const {
    if (entry.pte.bytes) visit(Mapping{entry.id(), entry.pte});
    if (entry.sharing) for_each_other_mapping(*entry.sharing, visit);
  }

  // A frame has R if any of its mappings has. It has D if any mapping has, or had it when it went.
  PageBits bits_of(const FrameEntry& entry) const {
    return entry.sharing ? bits_of_shared(entry) : tables.bits(entry.pte);
  }
  // The same, at the cost of a scan for each PTE that is read.
  PageBits inspect(Frame frame) {
    const FrameEntry& entry = frames[frame];
    const PageBits bits = bits_of(entry);
    charge(entry.sharing ? config.costs.scan * std::max<std::size_t>(entry.mappings(), 1) : config.costs.scan);
    if (tells_searches) emit(event::Inspect{entry.id(), frame, bits, {entry.mappings(), entry.huge}});
    return bits;
  }
  // These clear the bit in every mapping.
  void clear_referenced(Frame frame);
  void clear_dirty(Frame frame);

  // Makes every PTE that points to the frame invalid, with this slot in it.
  void unmap_everywhere(FrameEntry& entry, std::optional<SwapSlot> slot);
  // Takes a swap slot for the frame's page, which every holder of the page then holds.
  MMUSIM_RARE void give_slot(FrameEntry& entry);

  bool is_locked(const FrameEntry& entry) const;
  // A private page is held by its mappings, and by the invalid PTEs that name its slot.
  bool has_one_holder(const FrameEntry& entry) const {
    return entry.is_private() && (entry.slot() ? !swap.is_shared(*entry.slot()) : entry.mappings() <= 1);
  }
  // Whether a new PTE for the page in this frame may allow writes. If it may not, a write is forbidden or makes a copy.
  bool may_write(PageId page, const FrameEntry& entry) const;

  // A page that was read ahead counts as used if R is found set before the page goes.
  MMUSIM_RARE void settle_read_ahead(Frame frame);

  std::optional<Frame> frame_of(PageId page) const;
  // The frame whose entry speaks for this one: itself, or the first of its huge page.
  Frame first_frame_of(Frame frame) const {
    return frames[frame].state == FrameState::InHugePage ? Frame{frame.value - frame.value % huge_page_frames} : frame;
  }

  // Makes a frame ready to have other mappings than its first, and to keep this name whatever they are.
  MMUSIM_RARE Sharing& share(FrameEntry& entry, PageId name);
  // The name under which a page that is coming in will be shown to the policy.
  PageId name_for(const Location& location) {
    return location.home.kind == Home::Kind::File ? name_in_file(location) : names.choose(location.mapping.page);
  }

 private:
  template <class Visit>
  MMUSIM_APART void for_each_other_mapping(const Sharing& sharing, const Visit& visit) const {
    for (const PageId page : sharing.other_mappings) visit(Mapping{page, tables.pte_of(page)});
  }
  MMUSIM_RARE PageId name_in_file(const Location& location);
  MMUSIM_APART PageBits bits_of_shared(const FrameEntry& entry) const;

  Process* payer_ = nullptr;
};

}  // namespace mmusim::os
