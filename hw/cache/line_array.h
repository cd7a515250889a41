#pragma once

#include <optional>
#include <type_traits>
#include <vector>

#include "hw/cache/stamped_lines.h"
#include "hw/support/set_associative.h"

namespace mmusim::hw {

// The tags of a cache: which lines it holds, which of them are dirty, and the LRU order in each set.
//
// In a lower cache, a set is a short run of words in one flat array, with its most recently used line first. A
// first-level cache has StampedLines instead: they are larger, but their hits are quicker. Sets with too many ways for
// either are kept in a SetAssociative.
class LineArray {
 public:
  struct Outcome {
    bool hit;
    bool victim_is_dirty;
    std::uint64_t victim;  // The line that a miss displaced.
  };

  LineArray(std::uint32_t lines, std::uint32_t ways, bool first_level);
  LineArray(const LineArray&) = delete;
  LineArray& operator=(const LineArray&) = delete;

  // Makes the line the most recently used of its set. On a miss, it takes the place of the least recently used.
  Outcome access(std::uint64_t line, bool write) {
    if (stamped_) return try_hit(line, write) ? Outcome{true, false, 0} : access_after_try(line, write);
    if (indexed_) return access_indexed(line, write);
    switch (ways_) {  // The usual sizes get loops of their own, which the compiler unrolls.
      case 4:
        return move_to_front_evenly<4>(line, write);
      case 8:
        return move_to_front_evenly<8>(line, write);
      case 16:
        return move_to_front(line, write, std::integral_constant<std::uint64_t, 16>());
      default:
        return move_to_front(line, write, ways_);
    }
  }

  // Forgets these lines, both ends included, without writing them back.
  void drop(std::uint64_t first, std::uint64_t last);

  // Asks the host for what an access to this line will read. GCC drops a call to a function that only prefetches.
  [[gnu::always_inline]] void prefetch(std::uint64_t line) {
    if (!first_tag_) return;
    const std::uint64_t* const set = tags_of(set_of(line), ways_);
    __builtin_prefetch(set);
    __builtin_prefetch(set + ways_ - 1);
  }

  // The rest is for a first-level cache, whose hits the fast path stamps itself.
  // An access in two steps. If the first does not find the line, it changes nothing, and the second must follow.
  bool try_hit(std::uint64_t line, bool write) {
    if (!stamped_) return false;
    const StampedLines::Way way = stamped_->find(set_of(line), line);
    if (way.stamp) stamped_->use(way, write);
    return way.stamp != nullptr;
  }
  Outcome access_after_try(std::uint64_t line, bool write) {
    return stamped_ ? miss_of(stamped_->replace(set_of(line), line, write)) : access_indexed(line, write);
  }

  // As try_hit, but the caller stamps the line. Null if the line is absent.
  WayStamp* hit_unstamped(std::uint64_t line, bool write) {
    if (stamped_) {
      const StampedLines::Way way = stamped_->find(set_of(line), line);
      if (way.stamp) *way.tag |= write ? kDirtyTag : 0;
      return way.stamp;
    }
    SetAssociative<bool>::Way* way = indexed_->find({0, Page{line}});
    if (way) way->payload |= write;
    return way;
  }
  // The stamp of the line that has just missed.
  WayStamp* stamp_after_miss(std::uint64_t line) {
    return stamped_ ? stamped_->latest_filled() : indexed_->find({0, Page{line}});
  }
  std::uint64_t time() const { return stamped_ ? stamped_->time() : indexed_->time(); }
  void advance_to(std::uint64_t time) { stamped_ ? stamped_->advance_to(time) : indexed_->advance_to(time); }

 private:
  static constexpr std::size_t kHostLine = 64, kTagsInHostLine = kHostLine / sizeof(std::uint64_t);

  std::uint64_t set_of(std::uint64_t line) const { return odd_sets_ ? line % sets_ : line & (sets_ - 1); }
  // A gap follows every 64 sets. Without it, lines that are a page apart would all compete in the host's own cache.
  static std::uint64_t place_of(std::uint64_t set, std::uint64_t ways) {
    return set * ways + set / 64 * kTagsInHostLine;
  }
  std::uint64_t* tags_of(std::uint64_t set, std::uint64_t ways) { return first_tag_ + place_of(set, ways); }
  static Outcome miss_of(std::uint64_t displaced) { return {false, (displaced & kDirtyTag) != 0, line_in(displaced)}; }

  // Every line before it moves down by one way as the search passes.
  template <class Count>
  Outcome move_to_front(std::uint64_t line, bool write, Count ways) {
    std::uint64_t* const set = tags_of(set_of(line), ways);
    const std::uint64_t wanted = dirty_tag(line);
    std::uint64_t displaced = wanted - !write;
    for (std::uint64_t way = 0; way < ways; ++way) {
      displaced = std::exchange(set[way], displaced);
      if ((displaced | kDirtyTag) != wanted) continue;
      *set |= displaced;
      return {true, false, 0};
    }
    return miss_of(displaced);
  }

  // The same with no branch for each way, which the host would mispredict.
  template <std::uint64_t kWays>
  Outcome move_to_front_evenly(std::uint64_t line, bool write) {
    std::uint64_t* const set = tags_of(set_of(line), kWays);
    const std::uint64_t wanted = dirty_tag(line);
    std::uint64_t displaced = wanted - !write;
    std::uint64_t searching = kUnlimited;
    for (std::uint64_t way = 0; way < kWays; ++way) {
      const std::uint64_t tag = set[way], swap = (tag ^ displaced) & searching;
      set[way] = tag ^ swap;
      displaced ^= swap;
      searching &= ~(0 - static_cast<std::uint64_t>((tag ^ wanted) <= kDirtyTag));
    }
    if (searching != 0) return miss_of(displaced);
    *set |= displaced;
    return {true, false, 0};
  }

  [[gnu::noinline]] Outcome access_indexed(std::uint64_t line, bool write);

  std::uint64_t ways_;
  std::uint64_t sets_;
  bool odd_sets_;  // Their number is not a power of two.
  std::vector<std::uint64_t> tags_;
  std::uint64_t* first_tag_ = nullptr;  // At the start of a line of the host.
  std::optional<StampedLines> stamped_;
  std::optional<SetAssociative<bool>> indexed_;  // The payload is the dirty bit.
};

}  // namespace mmusim::hw
