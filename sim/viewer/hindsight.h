#pragma once

#include <optional>
#include <vector>

#include "hw/support/flat_map.h"
#include "sim/viewer/page_name.h"

namespace mmusim::sim::viewer {

// What LRU and OPT would have evicted in a victim's place. OPT's choice is settled by watching the rest of the run.
class Hindsight {
 public:
  struct Choice {
    PageName page;
    Stay stay = 0;
    std::optional<std::uint64_t> next_use{};  // A reference's number.
  };

  struct Verdict {
    Choice victim, lru, opt;  // Where OPT may take any of several pages and the victim is one, it takes the victim.
    std::uint64_t rank = 0;   // How many of the rivals were used less recently than the victim.
    std::size_t never_again = 0;
  };

  // `rivals` has the victim too, and the least recently used comes first. Returns the eviction's number, from 0.
  std::size_t note_eviction(Stay victim, const std::vector<Choice>& rivals);
  // The bytes of one stay have come to another, so a use of that one needs them too.
  void note_succession(Stay earlier, Stay later);
  void note_use(Stay stay, std::uint64_t reference);

  // Whether a use of this stay could still change a verdict, and whether a use of any could.
  bool awaits(Stay stay) const { return waiting_.find(stay) != nullptr; }
  bool awaits_any() const { return open_waits_ > 0; }

  std::size_t evictions() const { return evictions_.size(); }
  Verdict verdict(std::size_t eviction) const;

 private:
  // A page from one eviction at which it was a rival until its next use. Many evictions share one.
  using Wait = std::uint32_t;

  struct Eviction {
    Stay victim;
    std::vector<Wait> rivals;
  };

  std::vector<Choice> waits_;
  std::size_t open_waits_ = 0;  // Those with no next use yet.
  hw::FlatMap<Stay, std::vector<Wait>> waiting_;
  std::vector<Eviction> evictions_;
};

}  // namespace mmusim::sim::viewer
