#include "os/paging/region_map.h"

#include <algorithm>

namespace mmusim::os {

const Region* RegionMap::search(Page page) const {
  const auto next = by_last_page_.lower_bound(page);
  return next != by_last_page_.end() && next->second.first <= page ? &next->second : nullptr;
}
namespace {

Region part_of(Region region, Page first, Page last) {
  first = std::max(first, region.first);
  region.offset += first.value - region.first.value;
  region.first = first;
  region.last = std::min(last, region.last);
  return region;
}

}  // namespace

std::vector<Region> RegionMap::within(Page first, Page last) const {
  std::vector<Region> parts;
  for (auto at = by_last_page_.lower_bound(first); at != by_last_page_.end() && at->second.first <= last; ++at) {
    parts.push_back(part_of(at->second, first, last));
  }
  return parts;
}

void RegionMap::remove(Page first, Page last) {
  for (const Region& part : within(first, last)) {
    const Region whole = *find(part.first);
    by_last_page_.erase(whole.last);
    if (whole.first < first) add(part_of(whole, whole.first, Page{first.value - 1}));
    if (whole.last > last) add(part_of(whole, Page{last.value + 1}, whole.last));
  }
}

}  // namespace mmusim::os
