#pragma once

#include <array>
#include <optional>
#include <vector>

#include "os/events.h"

namespace mmusim::sim::viewer {

// When a reference came.
struct Moment {
  std::uint64_t order = 0;  // On the clock of Recency.
  std::uint64_t time = 0;   // How many references its process had made, with this one.
};

// One or more references to one page, and when the last of them came.
struct Uses {
  hw::PageId page;
  bool wrote;
  Moment last;
};

// Keeps up with the references outside the window, at the price of a few stores for each. Nearly all of them repeat a
// recent use of their frame, and those only leave a stamp there, which waits until somebody needs it.
class RecentUses {
 public:
  explicit RecentUses(unsigned page_bits) : page_bits_(page_bits) {}

  // The next use of each frame is no repeat, but the first of a round.
  void begin_round() { round_ += kRoundStep; }

  // These frames count as unused, so their next use is no repeat either. Call it before a frame is used at all.
  void renew(hw::Frame first, std::uint32_t count) {
    if (first.value + std::size_t{count} > stamps_.size()) stamps_.resize(first.value + std::size_t{count});
    for (std::uint32_t offset = 0; offset < count; ++offset) stamps_[first.value + offset].round = 0;
  }
  void renew_all() {
    for (Stamp& stamp : stamps_) stamp.round = 0;
  }
  bool is_unused(hw::Frame frame) const { return stamps_[frame.value].round == 0; }

  // Stamps the frames of references that follow the moment `now`, and moves that on. It stops short of the first that
  // is no repeat. Returns how many it has stamped.
  std::size_t note_repeats(hw::Asid process, hw::Span<hw::Reference> references, const hw::Frame* frames, Moment& now) {
    Stamp* const stamps = stamps_.data();
    const std::uint32_t round = round_ + process;
    const std::uint64_t page_mask = ~hw::low_bits(page_bits_);
    Moment last = now;
    const hw::Reference* next = references.first;
    for (; next != references.last; ++next, ++frames) {
      Stamp& stamp = stamps[frames->value];
      if (stamp.round != round || stamp.page_start != (next->address.value & page_mask)) break;
      stamp.last = last = {last.order + 1, last.time + 1};
      stamp.accessed[static_cast<std::size_t>(next->access)] = true;
    }
    now = last;
    return static_cast<std::size_t>(next - references.first);
  }

  // Whether the frame's stamp is for uses through this page.
  bool is_for(hw::PageId page, hw::Frame frame) const {
    const Stamp& stamp = stamps_[frame.value];
    return stamp.process == page.process && stamp.page_start == page.page.value << page_bits_;
  }

  // For the rest of the round, uses of the frame through this page are repeats. Take those through another page first.
  void expect(hw::PageId page, hw::Frame frame) {
    Stamp& stamp = stamps_[frame.value];
    stamp.round = round_ + page.process;
    stamp.process = page.process;
    stamp.page_start = page.page.value << page_bits_;
  }

  // The frame's uses since this was last asked, if it has had any.
  std::optional<Uses> take(hw::Frame frame) {
    Stamp& stamp = stamps_[frame.value];
    const auto [read, wrote, fetched] = stamp.accessed;
    if (!read && !wrote && !fetched) return std::nullopt;
    stamp.accessed = {};
    return Uses{{stamp.process, hw::Page{stamp.page_start >> page_bits_}}, wrote, stamp.last};
  }

 private:
  // A round's number leaves room to add a process, so that one comparison checks both.
  static constexpr std::uint32_t kRoundStep = 1U << 8 * sizeof(hw::Asid);

  struct Stamp {
    Moment last;
    std::uint64_t page_start = 0;
    std::uint32_t round = 0;
    std::array<bool, 3> accessed{};  // By hw::Access.
    hw::Asid process = 0;
  };

  unsigned page_bits_;
  std::uint32_t round_ = kRoundStep;
  std::vector<Stamp> stamps_;  // By frame.
};

}  // namespace mmusim::sim::viewer
