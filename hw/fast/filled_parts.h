#pragma once

#include <algorithm>
#include <array>
#include <utility>
#include <vector>

#include "hw/config.h"

namespace mmusim::hw {

// Only for the simulator's speed. It remembers which 64ths of each frame the caches have read from memory, so that
// dropping a frame from them need not look for every one of its lines.
class FilledParts {
 public:
  explicit FilledParts(const BoardConfig& config) : page_bits_(config.mmu.paging.page_bits) {
    part_bits_ = std::max(page_bits_, 6U) - 6;
    bool huge = false;  // A page has more lines than some cache, which is then quicker to search whole.
    std::vector<CacheConfig> caches = config.caches;
    if (config.icache) caches.push_back(*config.icache);
    for (const CacheConfig& cache : caches) {
      while (1ULL << part_bits_ < cache.line) ++part_bits_;
      huge = huge || 1ULL << page_bits_ > cache.size * 8;
    }
    if (huge) part_bits_ = std::max(part_bits_, page_bits_);
    if (part_bits_ <= page_bits_) frames_ = config.memory.frames;
  }

  // A frame's word is seldom in the host's cache, so a fill waits in a short queue while the word is fetched.
  void note_fill(std::uint64_t address) {
    const std::uint64_t frame = address >> page_bits_;
    if (frame >= frames_) return;
    if (frame >= filled_.size()) filled_.resize(frame + 1);
    __builtin_prefetch(&filled_[frame]);
    Fill& oldest = waiting_[fills_++ % waiting_.size()];
    filled_[oldest.frame] |= oldest.part;
    oldest = {frame, 1ULL << ((address & low_bits(page_bits_)) >> part_bits_)};
  }

  // Calls visit(address, size) for each part of the frame that a cache may hold, and then forgets them.
  template <class Visit>
  void take(Frame frame, Visit visit) {
    const PhysicalAddress start{std::uint64_t{frame.value} << page_bits_};
    if (frames_ == 0) return visit(start, 1ULL << page_bits_);
    if (frame.value >= filled_.size()) return;
    std::uint64_t parts = std::exchange(filled_[frame.value], 0);
    for (Fill& fill : waiting_) {
      if (fill.frame == frame.value) parts |= std::exchange(fill.part, 0);
    }
    for (; parts != 0; parts &= parts - 1) {
      visit(start + (static_cast<std::uint64_t>(__builtin_ctzll(parts)) << part_bits_), 1ULL << part_bits_);
    }
  }

 private:
  struct Fill {
    std::uint64_t frame = 0;
    std::uint64_t part = 0;  // As a bit.
  };

  unsigned page_bits_;
  unsigned part_bits_;
  std::uint64_t frames_ = 0;  // 0 if a line is longer than a page. Nothing is remembered then.
  std::vector<std::uint64_t> filled_;
  std::array<Fill, 4> waiting_;
  std::uint64_t fills_ = 0;
};

}  // namespace mmusim::hw
