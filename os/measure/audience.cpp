#include "os/measure/audience.h"

#include <algorithm>

namespace mmusim::os {

Audience::Mark::Mark(const Usage& usage)
    : mmu(usage.mmu),
      kernel_and_disk(usage.kernel_time + usage.disk_read_time + usage.disk_write_time + usage.disk_queue_time),
      faults(usage.faults) {}

void Audience::start(const MachineView& machine) {
  if (!observer_) return;
  costs_.resize(hw::kLongestBurst);
  marks_.resize(core_.processes.size());
  observer_->on_start(machine);
  pause(0);
}

void Audience::finish() const {
  if (observer_) observer_->on_finish(core_.now());
}

void Audience::pause(std::uint64_t finished) {
  interest_ = observer_->on_pause(core_.now(), finished);
  interest_.until = std::max(interest_.until, finished + 1);
  interest_.references = interest_.references || interest_.costs;
  core_.observer = interest_.every_event || interest_.kernel_events ? observer_ : nullptr;
  core_.narrating = interest_.every_event;
  core_.tells_searches = interest_.every_event || (interest_.kernel_events && interest_.searches);
  const bool tells_disk = interest_.every_event || (interest_.kernel_events && interest_.disk);
  core_.hardware.report_events(interest_.every_event, tells_disk);
  core_.hardware.note_costs(interest_.costs ? costs_.data() : nullptr);
}

void Audience::report(const Process& process, Span<hw::Reference> references, Span<Frame> frames) {
  const auto costs = interest_.costs ? costs_of_latest(process, references.size()) : Span<hw::ReferenceCost>{};
  observer_->on_references({process.id, references, frames, costs, process.feed->taken() <= process.feed->warmup()});
}

// The CPU has measured the references that went straight through. One that trapped comes alone, and has cost all that
// its process has been charged since it began.
Span<hw::ReferenceCost> Audience::costs_of_latest(const Process& process, std::size_t count) {
  const Span<hw::ReferenceCost> costs{costs_.data(), costs_.data() + count};
  Mark& before = marks_[process.id];
  if (process.trapped) {
    const Mark after(process.usage);
    costs_[0] = before.mmu.cost_since(process.usage.mmu);
    costs_[0].time += after.kernel_and_disk - before.kernel_and_disk;
    costs_[0].faulted = after.faults != before.faults;
  } else {
    for (const hw::ReferenceCost& cost : costs) before.mmu.skip(cost);
  }
  return costs;
}

}  // namespace mmusim::os
