#pragma once

#include <algorithm>

#include "os/events.h"
#include "sim/report/window.h"

namespace mmusim::sim {

// An observer that knows which reference is under way, and so whether an event falls in its window.
// Outside the window it asks for no events of the MMU, so the machine runs at full speed there.
class WindowRecorder : public os::Observer {
 public:
  // What it must follow before its window. Faults and disk requests may still be under way when the window opens.
  enum class Before : std::uint8_t { Nothing, KernelAndDisk, SearchesToo };

  explicit WindowRecorder(ReferenceWindow window, Before before = Before::Nothing) : window_(window), before_(before) {}

  os::Interest on_pause(hw::Cycles /*cycle*/, std::uint64_t finished) final {
    reference_ = finished + 1;
    if (reference_ < window_.from) {
      os::Interest interest{false, before_ != Before::Nothing, false, window_.from - 1};
      interest.searches = before_ == Before::SearchesToo;
      return interest;
    }
    // It stays for one more reference, whose start marks the end of the window.
    if (!past()) return {true, false, false, std::max(window_.to, window_.to + 1)};
    return {false};
  }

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
  Before before_;
  std::uint64_t reference_ = 1;
};

}  // namespace mmusim::sim
