#pragma once

#include <algorithm>
#include <array>
#include <vector>

#include "hw/support/flat_map.h"
#include "hw/support/way_stamp.h"

namespace mmusim::hw {

// A tag is the line's number plus one, above the dirty bit. An empty way is 0.
constexpr std::uint64_t kDirtyTag = 1;
constexpr std::uint64_t dirty_tag(std::uint64_t line) { return (line + 1) << 1 | kDirtyTag; }
constexpr std::uint64_t line_in(std::uint64_t tag) { return (tag >> 1) - 1; }

// Sets of up to 16 lines that stay in their ways, and that a hit only stamps with the time.
//
// Hardware compares all the tags of a set at once. Here each way also has a one-byte digest of its line, and one
// subtraction compares eight of those.
class StampedLines {
 public:
  static constexpr std::uint64_t kMostWays = 16;

  struct Way {
    WayStamp* stamp;  // Null if the line is absent.
    std::uint64_t* tag;
  };

  StampedLines(std::uint64_t sets, std::uint64_t ways)
      : ways_(ways), digests_(sets), tags_(sets * ways), stamps_(sets * ways) {}

  Way find(std::uint64_t set, std::uint64_t line) {
    constexpr std::uint64_t kOnes = 0x0101010101010101;
    const auto find_from = [&](std::uint64_t first) -> Way {
      const std::uint64_t differences = digests_[set][first / 8] ^ digest_of(line) * kOnes;
      for (std::uint64_t alike = (differences - kOnes) & ~differences & kOnes << 7; alike != 0; alike &= alike - 1) {
        const std::uint64_t way = first + static_cast<unsigned>(__builtin_ctzll(alike)) / 8, at = set * ways_ + way;
        if (way < ways_ && (tags_[at] | kDirtyTag) == dirty_tag(line)) return {&stamps_[at], &tags_[at]};
      }
      return {nullptr, nullptr};
    };
    const Way way = find_from(0);
    return way.stamp || ways_ <= 8 ? way : find_from(8);
  }

  void use(const Way& way, bool write) {
    way.stamp->used = ++time_;
    *way.tag |= write ? kDirtyTag : 0;
  }

  // Puts a line that is absent in the least recently used way of its set, and gives the tag that was there.
  std::uint64_t replace(std::uint64_t set, std::uint64_t line, bool write) {
    const std::uint64_t way = oldest_of(&stamps_[set * ways_]), at = set * ways_ + way;
    std::uint64_t& digests = digests_[set][way / 8];
    digests = (digests & ~(0xffULL << way % 8 * 8)) | digest_of(line) << way % 8 * 8;
    latest_filled_ = &stamps_[at];
    latest_filled_->used = ++time_;
    ++latest_filled_->changes;
    return std::exchange(tags_[at], dirty_tag(line) - !write);
  }
  WayStamp* latest_filled() const { return latest_filled_; }

  // Empties the ways of a set that hold lines from `first` to `last`.
  void drop(std::uint64_t set, std::uint64_t first, std::uint64_t last) {
    for (std::uint64_t at = set * ways_; at < (set + 1) * ways_; ++at) {
      if (line_in(tags_[at]) - first > last - first) continue;
      tags_[at] = stamps_[at].used = 0;
      ++stamps_[at].changes;
    }
  }

  // As in SetAssociative.
  std::uint64_t time() const { return time_; }
  void advance_to(std::uint64_t time) { time_ = time; }

 private:
  static std::uint64_t digest_of(std::uint64_t line) { return spread(line) >> 56; }

  // A way's number goes below its stamp, so that the search needs no branch.
  std::uint64_t oldest_of(const WayStamp* first) const {
    const auto least_of_two = [&](std::uint64_t way) {
      return std::min(first[way].used * 8 + way, first[way + 1].used * 8 + way + 1);
    };
    if (ways_ == 8)
      return std::min(std::min(least_of_two(0), least_of_two(2)), std::min(least_of_two(4), least_of_two(6))) % 8;
    std::uint64_t least = kUnlimited;
    for (std::uint64_t way = 0; way < ways_; ++way) least = std::min(least, first[way].used * kMostWays + way);
    return least % kMostWays;
  }

  std::uint64_t ways_;
  std::uint64_t time_ = 0;
  WayStamp* latest_filled_ = nullptr;
  std::vector<std::array<std::uint64_t, 2>> digests_;
  std::vector<std::uint64_t> tags_;
  std::vector<WayStamp> stamps_;
};

}  // namespace mmusim::hw
