#include "hw/cache/line_array.h"

#include <algorithm>

namespace mmusim::hw {

LineArray::LineArray(std::uint32_t lines, std::uint32_t ways, bool first_level)
    : ways_(ways == 0 ? lines : ways), sets_(lines / ways_), odd_sets_((sets_ & (sets_ - 1)) != 0) {
  constexpr std::uint64_t kMostWaysToSearch = 32;
  if (ways_ > (first_level ? StampedLines::kMostWays : kMostWaysToSearch)) {
    indexed_.emplace(lines, ways);
  } else if (first_level) {
    stamped_.emplace(sets_, ways_);
  } else {
    tags_.resize(place_of(sets_, ways_) + kTagsInHostLine);
    first_tag_ = &tags_[-reinterpret_cast<std::uintptr_t>(tags_.data()) % kHostLine / sizeof(std::uint64_t)];
  }
}

LineArray::Outcome LineArray::access_indexed(std::uint64_t line, bool write) {
  const PageId key{0, Page{line}};
  if (auto* way = indexed_->use(key)) {
    way->payload |= write;
    return {true, false, 0};
  }
  auto& way = indexed_->way_for(key);
  const Outcome outcome{false, way.valid && way.payload, way.key.page.value};
  indexed_->place(way, key, write);
  return outcome;
}

void LineArray::drop(std::uint64_t first, std::uint64_t last) {
  const auto goes = [&](std::uint64_t line) { return line - first <= last - first; };
  if (indexed_ && last - first < indexed_->entries()) {
    for (std::uint64_t line = first; line <= last; ++line) indexed_->erase({0, Page{line}});
  } else if (indexed_) {
    indexed_->for_each([&](auto& way) {
      if (goes(way.key.page.value)) indexed_->drop(way);
    });
  } else {
    for (std::uint64_t step = 0; step <= std::min(last - first, sets_ - 1); ++step) {
      const std::uint64_t set = set_of(first + step);
      if (stamped_) {
        if (first != last || stamped_->find(set, first).stamp) stamped_->drop(set, first, last);
        continue;
      }
      // The other lines move up, and keep their order.
      std::uint64_t* const tags = tags_of(set, ways_);
      std::fill(std::remove_if(tags, tags + ways_, [&](std::uint64_t tag) { return goes(line_in(tag)); }), tags + ways_,
                0);
    }
  }
}

}  // namespace mmusim::hw
