#include "os/measure/audit.h"

#include <map>
#include <set>
#include <stdexcept>
#include <string>

namespace mmusim::os {
namespace {

void require(bool holds, const char* what) {
  if (!holds) throw std::logic_error(std::string("the kernel's tables are inconsistent: ") + what);
}

// What the faults in progress have done to the frames.
struct FaultsInProgress {
  std::set<Frame> claimed;
  std::set<Frame> filled;
  std::multiset<Frame> pinned;

  explicit FaultsInProgress(const Core& core) {
    for (const Process& process : core.processes) {
      const PendingFault& fault = process.fault;
      if (process.pinned && process.filled) filled.insert(fault.frame);
      if (process.pinned && !process.filled) pinned.insert(fault.frame);
      if (fault.source_pinned) pinned.insert(fault.source);
      if (process.state != ProcessState::Blocked || fault.step <= FaultStep::FindFrame) continue;
      claim(fault.frame);
      for (const Arrival& ahead : fault.read_ahead) claim(ahead.frame);
    }
  }

  void claim(Frame frame) { require(claimed.insert(frame).second, "two faults have claimed one frame"); }
};

void audit_states(const Core& core) {
  const FaultsInProgress faults(core);
  std::uint64_t free = core.frames.size() - core.frames.ever_used();
  for (Frame frame; frame.value < core.frames.ever_used(); ++frame.value) {
    const FrameEntry& entry = core.frames[frame];
    const FrameState state = entry.state;
    if (state == FrameState::Free || state == FrameState::Reclaimable) ++free;
    require((state == FrameState::Claimed) == (faults.claimed.count(frame) > 0), "a claimed frame has no fault");
    require((state == FrameState::Filled) == (faults.filled.count(frame) > 0), "a page was not given to its policy");
    require(state != FrameState::Picked, "a victim was not evicted");
    require(state != FrameState::InHugePage || core.frames[core.first_frame_of(frame)].huge, "a huge page has no head");
    const std::size_t cleanings = entry.has_page() ? entry.writes_pending : 0;
    require(entry.pins == faults.pinned.count(frame) + cleanings, "a pin was left behind");
    if (!entry.has_page() && state != FrameState::Claimed) {
      require((state == FrameState::Laundering) == (entry.writes_pending > 0), "a write was lost track of");
    }
    require(!entry.listed || core.frames.find(entry.home()) == frame, "two frames hold one page");
  }
  require(free == core.frames.free_count(), "a free frame is not on the free list");
}

// Each mapping that a frame knows of must be a PTE that points to it, with no more rights than it may have.
void audit_mappings(const Core& core) {
  std::vector<std::uint64_t> resident(core.processes.size());
  for (Frame frame; frame.value < core.frames.ever_used(); ++frame.value) {
    const FrameEntry& entry = core.frames[frame];
    if (!entry.has_page()) continue;
    core.for_each_mapping(entry, [&](Mapping mapping) {
      require(core.frame_of(mapping.page) == frame, "a frame's page is not mapped to it");
      require(!core.tables.writable(mapping.pte) || core.may_write(mapping.page, entry),
              "a shared page can be written");
      resident[mapping.page.process] += entry.huge ? core.huge_page_frames : 1;
    });
    const bool others_hold_it =
        !entry.is_private() || (entry.slot() && core.swap.holders(*entry.slot()) > entry.mappings());
    require(others_hold_it ? entry.listed : entry.mappings() > 0, "a frame's page cannot be found by its holders");
  }
  for (const Process& process : core.processes) {
    require(resident[process.id] == process.space->resident(), "a process has miscounted its frames");
    require(process.alive() || core.alive == 0 || resident[process.id] == 0, "a finished process still has frames");
  }
}

// The other way round: each valid PTE must be known to its frame, and the slots must have the holders that they count.
void audit_holders(const Core& core) {
  std::map<SwapSlot, std::uint64_t> holders;
  for (const AddressSpace& space : core.spaces) {
    if (!space.listed()) return;
    std::uint64_t resident = 0;
    for (const Mapping& mapping : space.used_entries(Page{0}, Page{hw::kUnlimited})) {
      if (!core.tables.valid(mapping.pte)) {
        ++holders[core.tables.slot(mapping.pte).value()];
        continue;
      }
      const FrameEntry& entry = core.frames[core.tables.frame(mapping)];
      resident += entry.huge ? core.huge_page_frames : 1;
      if (entry.is_private() && entry.slot()) ++holders[*entry.slot()];
    }
    require(resident == space.resident(), "a valid PTE is not known to its frame");
  }
  for (const SwapSlot slot : core.file_pages.slots()) require(holders[slot]++ == 0, "two pages have one slot");
  for (const Process& process : core.processes) {
    require(process.slots_to_free.empty() || process.writes_pending > 0, "a slot was not freed");
    for (const SwapSlot slot : process.slots_to_free) require(holders[slot]++ == 0, "a freed slot is still held");
  }
  for (const auto& [slot, count] : holders)
    require(core.swap.holders(slot) == count, "a slot has miscounted its holders");
  require(holders.size() == core.swap.in_use(), "a slot has leaked");
}

}  // namespace

void audit(const Core& core) {
  audit_states(core);
  audit_mappings(core);
  audit_holders(core);
}

}  // namespace mmusim::os
