#pragma once

#include <string_view>
#include <vector>

#include "hw/types.h"
#include "sim/workload/line.h"

// The syntax of one line of a reference string or a page list: `1, 2, 3w`, `a b c:w d*7`, `5-6-7`, `[0, 16..31]`.
namespace mmusim::sim {

struct PageItem {
  enum class Joint : std::uint8_t { Gap, Arrow, Dash };

  std::string_view text;  // All of it, as typed. It and `name` point into the Line.
  std::string_view name;  // Empty for a number.
  std::uint64_t first = 0;
  std::uint64_t last = 0;  // Above `first` only in a page list.
  hw::Access access = hw::Access::Read;
  std::uint64_t repeats = 1;
  Joint joint = Joint::Gap;  // What follows it.
};

using PageItems = std::vector<PageItem>;

struct PageLine {
  PageItems items;
  bool ends_string = false;  // With -1.
};

inline constexpr const char* kPagesAfterEnd =
    "pages follow the -1 that ends a reference string; give one string at a time";

// These throw BadRecord. In radix 16 every page is a number. "1-5" could be a range, so dashes separate pages only if
// `dashes_join`, and only on a line that has no other separator.
PageLine parse_page_line(const Line& line, unsigned radix, bool dashes_join);
PageItems parse_page_list(const Line& line);

// The items that parse_page_line() finds when dashes may join, or none for a bad line.
PageItems items_if_pages(const Line& line, unsigned radix = 10);

// Whether these lines are written as "5-6-7-5".
bool is_joined_by_dashes(Lines::const_iterator first, Lines::const_iterator last, unsigned radix = 10);

// The line's one word, if that is all digits or all letters. From this length on, it may be a page a character.
std::string_view packed_word(const Line& line);
constexpr std::size_t kShortestPacked = 6;

// A warning for a line whose items may not all be pages, such as "(1, 5) (2, 7)" or "RA WB". Empty for any other.
std::string doubt_about_items(const Line& line);

enum class PageKind : std::uint8_t { Numbers, Named, Mixed, Bad };
PageKind page_kind(const Line& line, unsigned radix = 10);

// The first line below the title, which is words above numbered pages.
Lines::const_iterator below_title_of_pages(const Lines& lines, unsigned radix = 10);

}  // namespace mmusim::sim
