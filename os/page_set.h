#pragma once

#include <algorithm>
#include <vector>

#include "os/types.h"

namespace mmusim::os {

// Pages held as ranges, so that `0..1000000000` costs nothing.
class PageSet {
 public:
  void add(Page first, Page last) {
    auto from = first_reaching(first);
    auto to = from;
    for (; to != ranges_.end() && to->first <= last; ++to) {
      first = std::min(first, to->first);
      last = std::max(last, to->last);
    }
    ranges_.insert(ranges_.erase(from, to), Range{first, last});
  }

  bool empty() const { return ranges_.empty(); }

  bool contains(Page page) const { return !empty() && overlaps(page, page); }

  [[gnu::noinline]] bool overlaps(Page first, Page last) const {
    const auto range = first_reaching(first);
    return range != ranges_.end() && range->first <= last;
  }

 private:
  struct Range {
    Page first;
    Page last;
  };

  std::vector<Range>::const_iterator first_reaching(Page page) const {
    return std::partition_point(ranges_.begin(), ranges_.end(), [&](const Range& range) { return range.last < page; });
  }

  std::vector<Range> ranges_;  // In order, and disjoint.
};

}  // namespace mmusim::os
