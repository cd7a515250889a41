#include "hw/cache/line_array.h"

namespace mmusim::hw {

LineOutcome IndexedLines::access(std::uint64_t line, bool write) {
  const PageId key{0, Page{line}};
  if (auto* way = lines_.use(key)) {
    way->payload |= write;
    return {true, 0};
  }
  auto& way = lines_.way_for(key);
  const std::uint64_t displaced = way.valid ? dirty_tag(way.page.value) - !way.payload : 0;
  lines_.place(way, key, write);
  latest_filled_ = &way;
  return {false, displaced};
}

void IndexedLines::drop(std::uint64_t first, std::uint64_t last) {
  if (last - first < lines_.entries()) {
    for (std::uint64_t line = first; line <= last; ++line) lines_.erase({0, Page{line}});
    return;
  }
  lines_.for_each([&](auto& way) {
    if (way.page.value - first <= last - first) lines_.drop(way);
  });
}

WayStamp* IndexedLines::hit_unstamped(std::uint64_t line, bool write) {
  auto* way = lines_.find({0, Page{line}});
  if (way) way->payload |= write;
  return way;
}

LineArray::LineArray(std::uint32_t lines, std::uint32_t ways) : store_(store_for(lines, ways == 0 ? lines : ways)) {}

LineArray::Store LineArray::store_for(std::uint32_t lines, std::uint32_t ways) {
  if (ways <= LineSets<1>::kMostWays) return LineSets<1>(lines / ways, ways);
  if (ways <= LineSets<2>::kMostWays) return LineSets<2>(lines / ways, ways);
  return IndexedLines(lines, ways);
}

}  // namespace mmusim::hw
