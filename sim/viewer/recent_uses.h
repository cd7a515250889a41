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

  // The next use of these frames is a first use. Call it before a frame is used at all.
  void renew(hw::Frame first, std::uint32_t count) {
    if (first.value + std::size_t{count} > stamps_.size()) stamps_.resize(first.value + std::size_t{count});
    for (std::uint32_t offset = 0; offset < count; ++offset) stamps_[first.value + offset].round = 0;
  }
  // The same for every frame.
  void renew_all() { round_ += kRoundStep; }

  // Stamps the frames of references that follow the moment `before`. It calls first_use(place, page) ahead of each
  // first use, and ahead of each use through another page than the frame's last. Its stamp is then overwritten.
  template <class FirstUse>
  void note(hw::Asid process, hw::Span<hw::Reference> references, const hw::Frame* frames, Moment before,
            FirstUse first_use) {
    Stamp* const stamps = stamps_.data();
    const std::uint32_t round = round_ + process;
    const std::uint64_t page_mask = ~hw::low_bits(page_bits_);
    for (const hw::Reference& reference : references) {
      Stamp& stamp = stamps[frames++->value];
      const std::uint64_t page_start = reference.address.value & page_mask;
      if (__builtin_expect(stamp.round != round || stamp.page_start != page_start, false)) {
        first_use(&reference - references.first, hw::PageId{process, hw::Page{page_start >> page_bits_}});
        stamp.round = round;
        stamp.process = process;
        stamp.page_start = page_start;
      }
      stamp.last = {++before.order, ++before.time};
      stamp.accessed[static_cast<std::size_t>(reference.access)] = true;
    }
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
