#pragma once

#include <variant>

#include "hw/cache/line_sets.h"
#include "hw/support/set_associative.h"

namespace mmusim::hw {

// As LineSets, for sets with any number of ways.
class IndexedLines {
 public:
  IndexedLines(std::uint32_t lines, std::uint32_t ways) : lines_(lines, ways) {}

  LineOutcome access(std::uint64_t line, bool write);
  void drop(std::uint64_t first, std::uint64_t last);
  void keep_stamps() {}  // It always does.
  WayStamp* hit_unstamped(std::uint64_t line, bool write);
  WayStamp* latest_filled() const { return latest_filled_; }
  std::uint64_t time() const { return lines_.time(); }
  void advance_to(std::uint64_t time) { lines_.advance_to(time); }

 private:
  SetAssociative<bool> lines_;  // The payload is the dirty bit.
  WayStamp* latest_filled_ = nullptr;
};

// The tags of a cache: which lines it holds, which of them are dirty, and the LRU order in each set.
// It chooses the store that suits the number of ways. LineSets describes the functions.
class LineArray {
  // Nearly every cache has the first kind of store, so only that one's code stands in the caller.
  template <class Use>
  auto with_store(Use use) {
    auto* narrow = std::get_if<0>(&store_);
    return __builtin_expect(narrow != nullptr, true) ? use(*narrow) : with_any_store(use);
  }
  template <class Use>
  [[gnu::noinline, gnu::flatten]] auto with_any_store(Use use) {
    return store_.index() == 1 ? use(*std::get_if<1>(&store_)) : use(*std::get_if<2>(&store_));
  }

 public:
  LineArray(std::uint32_t lines, std::uint32_t ways);

  LineOutcome access(std::uint64_t line, bool write) {
    return with_store([=](auto& store) { return store.access(line, write); });
  }
  void drop(std::uint64_t first, std::uint64_t last) {
    with_store([=](auto& store) { store.drop(first, last); });
  }

  // The rest is for the fast path. This asks the host for what an access to the line will read.
  [[gnu::always_inline]] void prefetch(std::uint64_t line) {
    if (const auto* narrow = std::get_if<0>(&store_)) narrow->prefetch(line);
  }
  void keep_stamps() {
    with_store([](auto& store) { store.keep_stamps(); });
  }
  WayStamp* hit_unstamped(std::uint64_t line, bool write) {
    return with_store([=](auto& store) { return store.hit_unstamped(line, write); });
  }
  WayStamp* latest_filled() {
    return with_store([](auto& store) { return store.latest_filled(); });
  }
  std::uint64_t time() {
    return with_store([](auto& store) { return store.time(); });
  }
  void advance_to(std::uint64_t time) {
    with_store([=](auto& store) { store.advance_to(time); });
  }

 private:
  using Store = std::variant<LineSets<1>, LineSets<2>, IndexedLines>;
  static Store store_for(std::uint32_t lines, std::uint32_t ways);

  Store store_;
};

}  // namespace mmusim::hw
