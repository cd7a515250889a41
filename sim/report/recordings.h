#pragma once

#include <iosfwd>
#include <memory>

#include "sim/machine/machine.h"
#include "sim/report/window.h"

// Observers that write a run, or a window of it, to a stream as it happens. The arguments must outlive them.
namespace mmusim::sim {

struct Recording {
  std::ostream& out;
  const Config& config;
  const Workloads& workloads;
  ReferenceWindow window;
};

// Every event, as JSON Lines.
std::shared_ptr<os::Observer> record_events(const Recording& recording);

// A line for each reference, as the answer files of Silberschatz's virtual memory manager project have it.
std::shared_ptr<os::Observer> record_translations(const Recording& recording);

// A waveform, as a value change dump.
std::shared_ptr<os::Observer> record_vcd(const Recording& recording);

// A timeline of processes, faults and the disk, in the trace-event JSON that Perfetto opens.
std::shared_ptr<os::Observer> record_perfetto(const Recording& recording);

}  // namespace mmusim::sim
