#include "os/paging/fault_disk.h"

namespace mmusim::os {

bool FaultDisk::read(Process& process) {
  hw::DiskRequest& request = process.fault.request;
  request.write = false;
  describe_read(process, process.fault, request.one_page());
  if (!process.fault.read_ahead.empty()) add_read_ahead(process);
  if (!send(process)) return false;
  finish_read(process);
  return true;
}

bool FaultDisk::write(Process& process, Frame frame) {
  pager_.prepare_write(process.fault.request, frame, false);
  if (!send(process)) return false;
  finish_write(process);
  return true;
}

void FaultDisk::on_interrupt(Process& process) {
  // With no other process to blame, an interrupt can be late only because the kernel was busy.
  if (core_.feeds.size() == 1) process.usage.kernel_time += core_.now() - process.fault.request.finished;
  process.usage.disk_queue_time += process.fault.request.started - process.fault.request.submitted;
  process.fault.request.write ? finish_write(process) : finish_read(process);
}

void FaultDisk::describe_read(Process& process, const Arrival& arrival, hw::PageTransfer& transfer) {
  const Location& location = arrival.location;
  transfer.page = location.mapping.page;
  transfer.frame = arrival.frame;
  transfer.slot = location.slot;
  transfer.file.reset();
  ++process.usage.disk_reads;
  if (location.home.is_file_on_disk()) {
    transfer.file = location.home.file();
    ++process.usage.file_reads;
  }
  if (core_.observer) report_read(transfer);
}

void FaultDisk::report_read(const hw::PageTransfer& transfer) const {
  core_.emit(event::ReadPage{transfer.page, transfer.frame, transfer.slot, transfer.file});
}

void FaultDisk::add_read_ahead(Process& process) {
  for (const Arrival& ahead : process.fault.read_ahead)
    describe_read(process, ahead, process.fault.request.pages.emplace_back());
}

// Returns true if the request is done already. It has then waited in no queue.
bool FaultDisk::send(Process& process) {
  hw::DiskRequest& request = process.fault.request;
  const bool nothing_else_to_do = core_.one_at_a_time() && !core_.config.pageout;
  if (!core_.hardware.start_disk(request, nothing_else_to_do)) {
    ++core_.requests_in_flight;
    return false;
  }
  core_.statistics.idle += request.finished - request.started;
  return true;
}

void FaultDisk::finish_read(Process& process) {
  const hw::DiskRequest& request = process.fault.request;
  process.usage.disk_read_time += request.finished - request.started;
  if (!core_.has_caches) return;
  for (const hw::PageTransfer& page : request.pages) core_.hardware.drop_cached(page.frame);
}

void FaultDisk::finish_write(Process& process) {
  const hw::DiskRequest& request = process.fault.request;
  process.usage.disk_write_time += request.finished - request.started;
  pager_.finish_write(request.pages.front().frame);
}

}  // namespace mmusim::os
