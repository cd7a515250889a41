#pragma once

#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <unordered_map>

#include "hw/types.h"

namespace mmusim::sim {

// Gives each name the lowest page that no number uses. Names ignore case.
class PageNames {
 public:
  // Every number must be reserved before the first name is added.
  void reserve(std::uint64_t first, std::uint64_t last);
  hw::Page add(std::string_view name);

  bool empty() const { return pages_.empty(); }
  std::optional<hw::Page> find(std::string_view name) const;

  // The name as it was first spelt, or the number in decimal.
  std::string name_of(hw::Page page) const;

 private:
  std::map<std::uint64_t, std::uint64_t> reserved_;  // First to last, for ranges that `next_` has yet to pass.
  std::uint64_t next_ = 0;
  std::unordered_map<std::string, hw::Page> pages_;
  std::unordered_map<std::uint64_t, std::string> names_;
};

}  // namespace mmusim::sim
