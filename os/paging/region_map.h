#pragma once

#include <map>
#include <vector>

#include "os/fast/hints.h"
#include "os/region.h"

namespace mmusim::os {

// One process's regions. They never overlap.
class RegionMap {
 public:
  // The region that holds the page, or null.
  const Region* find(Page page) const { return by_last_page_.empty() ? nullptr : search(page); }

  // The parts of regions that lie between these two pages.
  std::vector<Region> within(Page first, Page last) const;

  // Its range must be empty.
  void add(const Region& region) { by_last_page_[region.last] = region; }
  // Regions that reach outside the range keep those parts.
  void remove(Page first, Page last);

 private:
  MMUSIM_APART const Region* search(Page page) const;

  std::map<Page, Region> by_last_page_;
};

// The page of the region's file that one of its pages maps.
inline FilePage file_page(const Region& region, Page page) {
  return {region.file->number, region.offset + (page.value - region.first.value)};
}

}  // namespace mmusim::os
