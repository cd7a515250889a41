#pragma once

#include <optional>

#include "hw/support/flat_map.h"
#include "os/fast/hints.h"
#include "os/types.h"

namespace mmusim::os {

// A policy knows a page by one PageId, which must differ from every other resident page's. That is simply the page that
// faulted, unless a shared frame still goes by that name, as the source of a copy does.
class PolicyNames {
 public:
  PageId choose(PageId page) { return taken_.empty() ? page : choose_free(page); }

  // A frame takes its name once it might outlive the mapping that gave it.
  void take(PageId name) { taken_[name] = true; }
  MMUSIM_RARE void give_back(PageId name) { taken_.erase(name); }

  // The page that a name came from, to show to people.
  static PageId page_of(PageId name) { return {name.process, Page{name.page.value & ~kSecond}}; }
  static bool has_page(PageId name) { return (name.page.value & kSerial) == 0; }

 private:
  static constexpr std::uint64_t kSecond = 1ULL << 63;
  static constexpr std::uint64_t kSerial = 1ULL << 62;

  // The second name is the same each time, so that a policy can still recognise a copy that returns.
  MMUSIM_RARE PageId choose_free(PageId page) {
    if (!taken_.find(page)) return page;
    const PageId second{page.process, Page{page.page.value | kSecond}};
    return taken_.find(second) ? PageId{page.process, Page{kSerial | ++serial_}} : second;
  }

  hw::FlatMap<PageId, bool> taken_;
  std::uint64_t serial_ = 0;
};

}  // namespace mmusim::os
