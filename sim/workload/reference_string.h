#pragma once

#include <string_view>
#include <vector>

#include "hw/types.h"
#include "sim/workload/line.h"

// The syntax of reference strings and page lists: `1, 2, 3w`, `a b c:w d*7`, `[0, 16..31]`.
namespace mmusim::sim {

struct PageItem {
  std::string_view text;  // All of it, as typed. It and `name` point into the Line.
  std::string_view name;  // Empty for a number.
  std::uint64_t first = 0;
  std::uint64_t last = 0;  // Above `first` only in a page list.
  hw::Access access = hw::Access::Read;
  std::uint64_t repeats = 1;
};

using PageItems = std::vector<PageItem>;

// These throw BadRecord. In radix 16 every page is a number.
PageItems parse_references(const Line& line, unsigned radix = 10);
PageItems parse_page_list(const Line& line);

enum class PageKind : std::uint8_t { Numbers, Names, Mixed, Bad };
PageKind page_kind(const Line& line, unsigned radix = 10);

// How many of the first lines are a title: words above numbered pages.
std::size_t title_of_pages(const Lines& lines, unsigned radix = 10);

}  // namespace mmusim::sim
