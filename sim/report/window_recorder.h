#pragma once

#include "os/events.h"
#include "sim/report/window.h"

namespace mmusim::sim {

// An observer that knows which reference is under way, and so whether an event falls in its window.
class WindowRecorder : public os::Observer {
 public:
  explicit WindowRecorder(ReferenceWindow window) : window_(window) {}

  void on_kernel(hw::Cycles cycle, const os::Event& event) final {
    on_kernel_event(cycle, event);
    if (const auto* retire = std::get_if<os::event::Retire>(&event)) reference_ = retire->index + 2;
  }

 protected:
  virtual void on_kernel_event(hw::Cycles cycle, const os::Event& event) = 0;

  // The number, from 1, of the next reference to finish.
  std::uint64_t reference() const { return reference_; }
  bool inside() const { return window_.holds(reference_); }
  bool past() const { return reference_ > window_.to; }

 private:
  ReferenceWindow window_;
  std::uint64_t reference_ = 1;
};

}  // namespace mmusim::sim
