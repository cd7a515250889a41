#pragma once

#include <algorithm>
#include <cstdlib>
#include <memory>
#include <utility>
#include <vector>

#include "hw/support/byte_row.h"
#include "hw/support/flat_map.h"
#include "hw/support/seldom.h"
#include "hw/support/way_stamp.h"

namespace mmusim::hw {

// A tag is the line's number plus one, above the dirty bit. An empty way is 0.
constexpr std::uint64_t kDirtyTag = 1;
constexpr std::uint64_t dirty_tag(std::uint64_t line) { return (line + 1) << 1 | kDirtyTag; }
constexpr std::uint64_t line_in(std::uint64_t tag) { return (tag >> 1) - 1; }

// What an access did to its set.
struct LineOutcome {
  bool hit;
  std::uint64_t displaced;  // The tag that a miss has replaced.

  bool victim_is_dirty() const { return (displaced & kDirtyTag) != 0; }
  std::uint64_t victim() const { return line_in(displaced); }
};

// The sets of a cache, each with up to `kRows` times 16 ways.
//
// Hardware compares all the tags of a set at once. Here each way also has two bytes, and the host compares a row of 16
// such bytes at once. One is a digest of the way's line. The other is its rank: 0 for the most recently used.
//
// After keep_stamps(), the order is in stamps instead. A miss then takes longer, but a hit is only one store.
template <unsigned kRows>
class LineSets {
 public:
  static constexpr unsigned kMostWays = kRows * kLanes;

  LineSets(std::uint64_t sets, unsigned ways)
      : ways_(ways),
        sets_(sets),
        odd_sets_((sets & (sets - 1)) != 0),
        way_mask_(static_cast<unsigned>(low_bits(ways))),
        last_rank_(in_every_lane(ways - 1)),
        words_per_set_(kHeadWords + (ways + kHeadWords - 1) / kHeadWords * kHeadWords),
        words_(static_cast<std::uint64_t*>(std::calloc(sets * words_per_set_ + kHostLine / kWord, kWord)), &std::free) {
    if (!words_) throw std::bad_alloc();
    first_word_ = words_.get() + -reinterpret_cast<std::uintptr_t>(words_.get()) % kHostLine / kWord;
    for (unsigned row = 0; row < kRows; ++row) exists_[row] = numbers_in(row) <= last_rank_;
  }

  // Makes the line the most recently used of its set. On a miss, it takes the place of the least recently used.
  LineOutcome access(std::uint64_t line, bool write) {
    const Set set = set_of(line);
    const ByteRow digest = digest_of(line);
    unsigned way = 0;
    if (!find(set, line, digest, way)) return {false, replace(set, digest, dirty_tag(line) - !write)};
    set.tags[way] |= write ? kDirtyTag : 0;
    if (stamped_) {
      stamps_of(set)[way].used = ++time_;
    } else {
      move_to_front(set.head, way);
    }
    return {true, 0};
  }

  // Forgets these lines, both ends included.
  void drop(std::uint64_t first, std::uint64_t last) {
    if (seldom(first != last)) return drop_many(first, last);
    const Set set = set_of(first);
    if (unsigned way = 0; find(set, first, digest_of(first), way)) empty_way(set, way);
  }

  // GCC drops a call to a function that only prefetches.
  [[gnu::always_inline]] void prefetch(std::uint64_t line) const {
    const Set set = set_of(line);
    __builtin_prefetch(&set.head);
    __builtin_prefetch(&set.tags[ways_ / 2]);
    __builtin_prefetch(&set.tags[ways_ - 1]);
  }

  void keep_stamps() {
    stamped_ = true;
    stamps_.resize(sets_ * ways_);
    for (std::uint64_t at = 0; at < stamps_.size(); ++at)
      stamps_[at].used = kMostWays - rank_of(set_at(at / ways_).head, at % ways_);
  }

  // The rest needs keep_stamps(). This is a hit that the caller stamps, or null if the line is absent.
  WayStamp* hit_unstamped(std::uint64_t line, bool write) {
    const Set set = set_of(line);
    unsigned way = 0;
    if (!find(set, line, digest_of(line), way)) return nullptr;
    set.tags[way] |= write ? kDirtyTag : 0;
    return &stamps_of(set)[way];
  }
  WayStamp* latest_filled() const { return latest_filled_; }

  // As in SetAssociative.
  std::uint64_t time() const { return time_; }
  void advance_to(std::uint64_t time) { time_ = time; }

 private:
  using Rows = ByteRow[kRows];

  struct [[gnu::may_alias]] Head {
    Rows digests;
    Rows ranks;
  };

  // In `words_`, each set is a head and then the tags.
  struct Set {
    std::uint64_t number;
    Head& head;
    std::uint64_t* tags;
  };

  static constexpr std::size_t kWord = sizeof(std::uint64_t), kHeadWords = sizeof(Head) / kWord, kHostLine = 64;

  static ByteRow numbers_in(unsigned row) { return kLaneNumbers + in_every_lane(row * kLanes); }
  static ByteRow digest_of(std::uint64_t line) { return in_every_lane(spread(line) >> 56); }
  static std::uint8_t rank_of(const Head& head, unsigned way) {
    return reinterpret_cast<const std::uint8_t*>(head.ranks)[way];
  }

  Set set_at(std::uint64_t number) const {
    std::uint64_t* const words = first_word_ + number * words_per_set_;
    return {number, *reinterpret_cast<Head*>(words), words + kHeadWords};
  }
  Set set_of(std::uint64_t line) const { return set_at(seldom(odd_sets_) ? line % sets_ : line & (sets_ - 1)); }
  WayStamp* stamps_of(const Set& set) { return &stamps_[set.number * ways_]; }

  bool find(const Set& set, std::uint64_t line, ByteRow digest, unsigned& way) const {
    unsigned alike = 0;
    for (unsigned row = 0; row < kRows; ++row) alike |= lanes_of(set.head.digests[row] == digest) << row * kLanes;
    for (alike &= way_mask_; alike != 0; alike &= alike - 1) {
      way = __builtin_ctz(alike);
      if (!seldom((set.tags[way] | kDirtyTag) != dirty_tag(line))) return true;
    }
    return false;
  }

  static void move_to_front(Head& head, unsigned way) {
    const ByteRow rank = in_every_lane(rank_of(head, way));
    for (ByteRow& ranks : head.ranks) ranks = (ranks - (ranks < rank)) & ~(ranks == rank);
  }

  // A set is all zeros until its first miss, so that the host backs only those that are used. Its ways then fill from
  // the first, whose tags share the host's line with the head.
  void give_first_ranks(Head& head) const {
    for (unsigned row = 0; row < kRows; ++row)
      head.ranks[row] = exists_[row] ? last_rank_ - numbers_in(row) : in_every_lane(kMostWays);
  }

  // Returns the tag that was there.
  std::uint64_t replace(const Set& set, ByteRow digest, std::uint64_t tag) {
    Head& head = set.head;
    if (stamped_) {
      const unsigned way = oldest_of(stamps_of(set));
      for (unsigned row = 0; row < kRows; ++row)
        head.digests[row] ^= (head.digests[row] ^ digest) & (numbers_in(row) == in_every_lane(way));
      latest_filled_ = &stamps_of(set)[way];
      latest_filled_->used = ++time_;
      ++latest_filled_->changes;
      return std::exchange(set.tags[way], tag);
    }
    unsigned last = 0;
    if (seldom(rank_of(head, 0) == rank_of(head, 1))) give_first_ranks(head);
    for (unsigned row = 0; row < kRows; ++row) {
      const ByteRow ranks = head.ranks[row], is_last = ranks == last_rank_;
      head.ranks[row] = (ranks - exists_[row]) & ~is_last;
      head.digests[row] ^= (head.digests[row] ^ digest) & is_last;
      last |= lanes_of(is_last) << row * kLanes;
    }
    return std::exchange(set.tags[static_cast<unsigned>(__builtin_ctz(last))], tag);
  }

  // A way's number goes below its stamp, so that the search needs no branch.
  unsigned oldest_of(const WayStamp* first) const {
    const auto least_of_two = [&](std::uint64_t way) {
      return std::min(first[way].used * 8 + way, first[way + 1].used * 8 + way + 1);
    };
    if (ways_ == 8)
      return std::min(std::min(least_of_two(0), least_of_two(2)), std::min(least_of_two(4), least_of_two(6))) % 8;
    std::uint64_t least = kUnlimited;
    for (std::uint64_t way = 0; way < ways_; ++way) least = std::min(least, first[way].used * kMostWays + way);
    return least % kMostWays;
  }

  // The way becomes the least recently used. Its digest changes, so that it does not look like a hit.
  void empty_way(const Set& set, unsigned way) {
    set.tags[way] = 0;
    const ByteRow rank = in_every_lane(rank_of(set.head, way));
    for (unsigned row = 0; row < kRows; ++row) {
      const ByteRow ranks = set.head.ranks[row], is_it = numbers_in(row) == in_every_lane(way);
      set.head.digests[row] ^= is_it;
      set.head.ranks[row] = ((ranks + ((ranks > rank) & exists_[row])) & ~is_it) | (last_rank_ & is_it);
    }
    if (!stamped_) return;
    stamps_of(set)[way].used = 0;
    ++stamps_of(set)[way].changes;
  }

  [[gnu::noinline]] void drop_many(std::uint64_t first, std::uint64_t last) {
    const bool few = last - first < sets_;
    for (std::uint64_t step = 0; step <= std::min(last - first, sets_ - 1); ++step) {
      const Set set = set_of(first + step);
      if (unsigned way = 0; few && find(set, first + step, digest_of(first + step), way)) empty_way(set, way);
      for (unsigned way = 0; !few && way < ways_; ++way) {
        if (line_in(set.tags[way]) - first <= last - first) empty_way(set, way);
      }
    }
  }

  std::uint64_t ways_;
  std::uint64_t sets_;
  bool odd_sets_;  // Their number is not a power of two.
  unsigned way_mask_;
  bool stamped_ = false;
  ByteRow last_rank_;
  Rows exists_;  // A lane that is no way has a rank above all others.
  std::uint64_t words_per_set_;
  std::unique_ptr<std::uint64_t, decltype(&std::free)> words_;
  std::uint64_t* first_word_ = nullptr;  // At the start of a line of the host.
  std::vector<WayStamp> stamps_;
  std::uint64_t time_ = kMostWays;
  WayStamp* latest_filled_ = nullptr;
};

}  // namespace mmusim::hw
