#pragma once

#include <tlm_utils/passthrough_target_socket.h>
#include <tlm_utils/simple_initiator_socket.h>

#include <deque>
#include <exception>
#include <map>
#include <vector>

#include "hw/clock.h"
#include "hw/disk/disk_timing.h"
#include "hw/sparse_memory.h"
#include "hw/support/probe.h"

namespace mmusim::hw {

// A transaction on the disk's socket carries its request in this extension.
struct DiskExtension : tlm::tlm_extension<DiskExtension> {
  DiskRequest* request = nullptr;

  tlm_extension_base* clone() const override { return new DiskExtension(*this); }
  void copy_from(const tlm_extension_base& other) override { *this = static_cast<const DiskExtension&>(other); }
};

// The swap device. A non-blocking transaction joins its queue and is answered on the backward path. Bytes move by DMA
// when a request finishes.
class Disk final : public sc_core::sc_module {
 public:
  tlm_utils::passthrough_target_socket<Disk> socket{"socket"};
  tlm_utils::simple_initiator_socket<Disk> dma{"dma"};

  // With no image, pages hold no bytes and requests only take time.
  Disk(const sc_core::sc_module_name& name, Clock& clock, const BoardConfig& config, const ProgramImage* image,
       Observer* observer);

  void report_to(Observer* observer) { probe_.connect(observer); }

  bool idle() const { return serving_ == 0; }
  Cycles next_completion() const { return next_completion_; }

  // For an idle disk whose wait nothing could observe: serves the request with no event, and moves the clock to its
  // end.
  void serve_at_once(DiskRequest& request);

  // Finishes every request that is due by then. SystemC does not order the processes of one instant, so the CPU calls
  // this too before it looks for interrupts.
  void advance_to(Cycles now);

  // The time, up to `now`, for which at least one request was being served.
  Cycles busy_time(Cycles now) const { return idle() ? busy_ : busy_ + (now - busy_since_); }

  // What an observer, the image or the host's memory threw in the disk's own process, which ends the run.
  std::exception_ptr failure() const { return failure_; }

  // Moves a page's bytes in no time.
  void move_bytes(const PageTransfer& page, bool write);

 private:
  tlm::tlm_sync_enum enqueue(tlm::tlm_generic_payload& payload, tlm::tlm_phase& phase, sc_core::sc_time& delay);
  [[gnu::noinline]] void serve_in_steps(DiskRequest& request);
  void on_completion_due();
  void start_waiting_requests(Cycles now);
  void start(DiskRequest& request, unsigned channel, Cycles now);
  void finish(DiskRequest& request, unsigned channel);
  void respond(const DiskRequest& request);
  // These move the part of a page that starts at `offset` between the buffer and the platters.
  void load_buffer(const PageTransfer& page, std::uint64_t offset);
  void store_buffer(const PageTransfer& page, std::uint64_t offset);
  std::uint64_t place(std::uint64_t page_number, std::uint64_t offset) const {
    return (page_number << page_bits_) + offset;
  }

  Clock& clock_;
  Probe probe_;
  unsigned page_bits_;
  DiskTiming timing_;
  const ProgramImage* image_;
  SparseMemory swap_;
  SparseMemory files_;  // The pages of files that have been written. `file_blocks_` says where each is.
  std::map<std::pair<std::uint32_t, std::uint64_t>, std::uint64_t> file_blocks_;
  std::vector<unsigned char> buffer_;
  tlm::tlm_generic_payload dma_payload_;

  std::deque<DiskRequest*> queue_;
  std::vector<DiskRequest*> channels_;
  FlatMap<const DiskRequest*, tlm::tlm_generic_payload*> transactions_;
  unsigned serving_ = 0;
  Cycles next_completion_ = kNever;
  sc_core::sc_event completion_due_;
  std::exception_ptr failure_;
  Cycles busy_;
  Cycles busy_since_;
};

}  // namespace mmusim::hw
