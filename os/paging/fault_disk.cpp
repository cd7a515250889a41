#include "os/paging/fault_disk.h"

namespace mmusim::os {

bool FaultDisk::send(Process& process) {
  hw::DiskRequest& request = process.fault.request;
  const bool nothing_else_to_do = core_.one_at_a_time() && !core_.config.pageout;
  if (!core_.hardware.start_disk(request, nothing_else_to_do)) {
    ++core_.requests_in_flight;
    return false;
  }
  core_.statistics.idle += request.finished - request.submitted;
  finish(process);
  return true;
}

bool FaultDisk::read(Process& process) {
  process.fault.request.write = false;
  process.fault.request.pages.clear();
  add_to_read(process, process.fault);
  for (const Arrival& ahead : process.fault.read_ahead) add_to_read(process, ahead);
  return send(process);
}

void FaultDisk::add_to_read(Process& process, const Arrival& arrival) {
  const Location& location = arrival.location;
  hw::PageTransfer& transfer = process.fault.request.pages.emplace_back();
  transfer.page = location.mapping.page;
  transfer.frame = arrival.frame;
  if (location.slot) transfer.slot.emplace(*location.slot);
  ++process.usage.disk_reads;
  if (location.home.kind == Home::Kind::File) transfer.file = location.home.file_on_disk();
  if (transfer.file) ++process.usage.file_reads;
  if (core_.observer) core_.emit(event::ReadPage{transfer.page, transfer.frame, transfer.slot, transfer.file});
}

void FaultDisk::on_interrupt(Process& process) {
  // With no other process to blame, an interrupt can be late only because the kernel was busy.
  if (core_.feeds.size() == 1) process.usage.kernel_time += core_.now() - process.fault.request.finished;
  finish(process);
}

void FaultDisk::finish(Process& process) {
  const hw::DiskRequest& request = process.fault.request;
  Usage& usage = process.usage;
  usage.disk_queue_time += request.started - request.submitted;
  if (request.write) {
    usage.disk_write_time += request.finished - request.started;
    for (const hw::PageTransfer& page : request.pages) pager_.finish_write(page.frame);
  } else {
    usage.disk_read_time += request.finished - request.started;
    for (const hw::PageTransfer& page : request.pages) core_.hardware.drop_cached(page.frame);
  }
}

}  // namespace mmusim::os
