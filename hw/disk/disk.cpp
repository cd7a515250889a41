#include "hw/disk/disk.h"

#include <algorithm>

#include "hw/has_process.h"
#include "hw/payload.h"

namespace mmusim::hw {
namespace {

DiskRequest& request_in(tlm::tlm_generic_payload& payload) { return *payload.get_extension<DiskExtension>()->request; }

}  // namespace

Disk::Disk(const sc_core::sc_module_name& name, Clock& clock, const BoardConfig& config, const ProgramImage* image,
           Observer* observer)
    : sc_module(name),
      clock_(clock),
      probe_(clock, observer),
      page_bits_(config.mmu.paging.page_bits),
      timing_(config.disk, page_bits_, config.seed),
      image_(image),
      buffer_(1ULL << std::min(page_bits_, 16U)),
      channels_(timing_.channels()) {
  socket.register_nb_transport_fw(this, &Disk::enqueue);

  MMUSIM_HAS_PROCESS(Disk);
  SC_METHOD(on_completion_due);
  sensitive << completion_due_;
  dont_initialize();
}

void Disk::serve_at_once(DiskRequest& request) {
  request.submitted = request.started = clock_.now();
  if (probe_ || image_) return serve_in_steps(request);
  const Cycles time = timing_.serve(request);
  busy_ += time;
  request.finished = request.started + time;
  clock_.jump_to(request.finished);
}

void Disk::serve_in_steps(DiskRequest& request) {
  start(request, 0, request.submitted);
  finish(request, 0);
  clock_.jump_to(request.finished);
}

tlm::tlm_sync_enum Disk::enqueue(tlm::tlm_generic_payload& payload, tlm::tlm_phase& phase, sc_core::sc_time& delay) {
  DiskRequest& request = request_in(payload);
  request.submitted = clock_.after(delay);
  advance_to(request.submitted);  // The initiator may be ahead of a completion that comes first.
  transactions_[&request] = &payload;
  queue_.push_back(&request);
  start_waiting_requests(request.submitted);
  phase = tlm::END_REQ;
  return tlm::TLM_UPDATED;
}

void Disk::on_completion_due() {
  try {
    advance_to(clock_.systemc_now());
  } catch (const std::exception&) {
    failure_ = std::current_exception();
    next_completion_ = kNever;
    sc_core::sc_pause();
  }
}

void Disk::advance_to(Cycles now) {
  while (next_completion_ <= now) {
    const Cycles due = next_completion_;
    for (unsigned channel = 0; channel < channels_.size(); ++channel) {
      DiskRequest* request = channels_[channel];
      if (!request || request->finished != due) continue;
      finish(*request, channel);
      respond(*request);
    }
    start_waiting_requests(due);
  }
}

void Disk::start_waiting_requests(Cycles now) {
  next_completion_ = kNever;
  for (unsigned channel = 0; channel < channels_.size(); ++channel) {
    if (!channels_[channel] && !queue_.empty()) start(*timing_.take_next(queue_), channel, now);
    if (channels_[channel]) next_completion_ = std::min(next_completion_, channels_[channel]->finished);
  }
  if (clock_.unwatched()) return;
  completion_due_.cancel();
  // A time beyond the limit is refused by the CPU's own thread when it gets there.
  if (next_completion_ <= clock_.limit()) completion_due_.notify(clock_.delay_to(next_completion_));
}

void Disk::start(DiskRequest& request, unsigned channel, Cycles now) {
  if (serving_++ == 0) busy_since_ = now;
  channels_[channel] = &request;
  request.started = now;
  request.finished = now + timing_.serve(request);
  if (probe_) {
    const PageTransfer& first = request.pages.front();
    probe_.emit_at(now, event::DiskStart{request.write, first.page, first.frame, channel});
  }
}

void Disk::finish(DiskRequest& request, unsigned channel) {
  if (--serving_ == 0) busy_ += request.finished - busy_since_;
  channels_[channel] = nullptr;
  if (image_) {
    for (const PageTransfer& page : request.pages) move_bytes(page, request.write);
  }
  if (probe_) {
    const PageTransfer& first = request.pages.front();
    probe_.emit_at(request.finished, event::DiskDone{request.write, first.page, first.frame, channel});
  }
}

void Disk::respond(const DiskRequest& request) {
  tlm::tlm_generic_payload& payload = *transactions_[&request];
  transactions_.erase(&request);
  payload.set_response_status(tlm::TLM_OK_RESPONSE);
  tlm::tlm_phase phase = tlm::BEGIN_RESP;
  sc_core::sc_time delay = clock_.delay_to(request.finished);
  socket->nb_transport_bw(payload, phase, delay);
}

// The RAM's time is part of the disk's, so the annotated delay is dropped.
void Disk::move_bytes(const PageTransfer& page, bool write) {
  if (!image_) return;
  const auto size = static_cast<unsigned>(buffer_.size());
  for (std::uint64_t offset = 0; offset < 1ULL << page_bits_; offset += size) {
    if (!write) load_buffer(page, offset);
    sc_core::sc_time delay;
    prepare(dma_payload_, !write, place(page.frame.value, offset), buffer_.data(), size);
    dma->b_transport(dma_payload_, delay);
    if (write) store_buffer(page, offset);
  }
}

void Disk::load_buffer(const PageTransfer& page, std::uint64_t offset) {
  unsigned char* bytes = buffer_.data();
  const std::size_t size = buffer_.size();
  if (page.slot) return swap_.read(place(page.slot->value, offset), bytes, size);
  if (!page.file)
    return image_->read(page.page.process, VirtualAddress{place(page.page.page.value, offset)}, bytes, size);
  const auto block = file_blocks_.find({page.file->file, page.file->index});
  if (block != file_blocks_.end()) return files_.read(place(block->second, offset), bytes, size);
  image_->read_file(page.file->file, place(page.file->index, offset), bytes, size);
}

void Disk::store_buffer(const PageTransfer& page, std::uint64_t offset) {
  if (page.slot) return swap_.write(place(page.slot->value, offset), buffer_.data(), buffer_.size());
  if (!page.file) return;
  const auto block = file_blocks_.try_emplace({page.file->file, page.file->index}, file_blocks_.size()).first;
  files_.write(place(block->second, offset), buffer_.data(), buffer_.size());
}

}  // namespace mmusim::hw
