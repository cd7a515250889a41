#include "sim/workload/page_syntax.h"

#include <algorithm>

#include "sim/text/characters.h"

namespace mmusim::sim {
namespace {

enum class Syntax : std::uint8_t { References, List };

constexpr ByteSet is_gap(" \t,;[](){}<>|");

// Arrows, dashes and ellipses are beyond ASCII, but they are no letters. They start with the byte 0xe2.
bool is_name_part(char c) { return (is_letter(c) && c != '\xe2') || is_digit(c) || c == '_'; }

// Takes the gap after an item. A full stop is one only at the end of the line.
bool take_gap(Cursor& cursor) {
  const bool found = cursor.take_while(is_gap);
  Cursor rest = cursor;
  if (!rest.take('.')) return found || cursor.at_end();
  rest.take_while(is_gap);
  if (rest.at_end()) cursor = rest;
  return found || cursor.at_end();
}

// U+FFFD stands for damage.
bool is_name(std::string_view name) { return is_utf8(name) && name.find("\xef\xbf\xbd") == name.npos; }

bool take_page(Cursor& cursor, unsigned radix, PageItem& item) {
  if (radix == 16 || is_digit(cursor.peek())) {
    const bool found = cursor.take_any_number(radix, item.first);
    item.last = item.first;
    return found;
  }
  const char* start = cursor.position();
  cursor.take_while(is_name_part);
  item.name = cursor.since(start);
  return !item.name.empty() && is_name(item.name);
}

bool take_reference_suffix(Cursor& cursor, PageItem& item) {
  if (cursor.take_word("w") || cursor.take_word(":w") || cursor.take_word("(w)")) {
    item.access = hw::Access::Write;
  } else if (!cursor.take_word("r") && !cursor.take_word(":r")) {
    cursor.take_word("(r)");
  }
  return !cursor.take('*') || (cursor.take_decimal(item.repeats) && item.repeats > 0);
}

bool take_range_suffix(Cursor& cursor, PageItem& item) {
  Cursor rest = cursor;
  rest.take_blanks();
  if (!item.name.empty() || !rest.take_word("..")) return true;
  rest.take_blanks();
  cursor = rest;
  return cursor.take_any_number(10, item.last) && item.first <= item.last;
}

// Skips "Reference string:" before the pages, but not "Pages: 20" or "Frames: 3 4 5".
void skip_label(const Line& line, Cursor& cursor) {
  Cursor rest = cursor;
  rest.take_while([](char c) { return is_letter(c) || is_blank(c); });
  const std::string_view label = rest.since(cursor.position());
  if (label.empty() || !(rest.take('=') || rest.take_word(": "))) return;
  const std::string words = lower_case(label);
  const auto mentions = [&](const char* word) { return words.find(word) != words.npos; };
  const Line pages(line.text().substr(label.size() + 1), 0);
  const bool is_list = pages.fields().size() >= 3;
  const bool is_long = pages.text().size() >= kShortestPacked;
  if (((mentions("ref") || mentions("page")) && is_list) ||
      ((mentions("string") || mentions("sequence")) && (is_list || is_long))) {
    cursor = rest;
  }
}

bool take_any(Cursor& cursor, std::initializer_list<std::string_view> marks) {
  for (const std::string_view mark : marks) {
    if (!std::equal(mark.begin(), mark.end(), cursor.position())) continue;
    for (std::size_t i = 0; i < mark.size(); ++i) cursor.skip();
    return true;
  }
  return false;
}

bool take_arrow(Cursor& cursor) {
  return take_any(cursor, {"->", "-->", "=>", "\u2192", "\u21d2", "\u27f6", "\u2794"});
}
bool take_dash(Cursor& cursor) { return take_any(cursor, {"-", "\u2010", "\u2011", "\u2013", "\u2014", "\u2212"}); }

// Takes "-1" if it is an item of its own.
bool take_end_mark(Cursor& cursor) {
  Cursor rest = cursor;
  if (!take_dash(rest) || !rest.take('1') || !take_gap(rest)) return false;
  cursor = rest;
  return true;
}

// Takes what separates an item from the next: a gap, an arrow or a dash. The dash of "1 -2" is a sign, and stays.
bool take_joint(Cursor& cursor, PageItem& item) {
  const bool has_gap = take_gap(cursor);
  Cursor rest = cursor;
  if (take_arrow(rest)) {
    item.joint = PageItem::Joint::Arrow;
  } else if (take_dash(rest) && (!has_gap || is_blank(rest.peek()) || rest.at_end())) {
    item.joint = PageItem::Joint::Dash;
  } else {
    return has_gap;
  }
  take_gap(rest);
  cursor = rest;
  return true;
}

std::string fault_in(Cursor cursor, const char* start, Syntax syntax) {
  cursor.take_while([](char c) { return c != '\n' && !is_gap(c); });
  const std::string typed = excerpt(cursor.since(start));
  if (cursor.overflowed()) return typed + " does not fit in 64 bits; use a smaller number";
  if (!is_utf8(cursor.since(start))) return typed + " is not UTF-8; save the text as UTF-8";
  if (syntax == Syntax::List) return typed + " is not a page or a rising range; write, for example, [0, 16..31]";
  return typed + " is not a page; write a number, 0x hex or a name, with 3w or a:w for a write and c*7 to repeat";
}

// Returns what is wrong, or nothing.
std::string parse(const Line& line, Syntax syntax, unsigned radix, PageLine& parsed) {
  const bool is_list = syntax == Syntax::List;
  Cursor cursor = line.cursor();
  if (!is_list) skip_label(line, cursor);
  cursor.take_while(is_gap);
  if (!is_list && take_arrow(cursor)) cursor.take_while(is_gap);
  while (!cursor.at_end()) {
    const char* start = cursor.position();
    if (!is_list && take_end_mark(cursor)) {
      parsed.ends_string = true;
      return cursor.at_end() ? "" : kPagesAfterEnd;
    }
    PageItem item;
    const bool found = take_page(cursor, radix, item) &&
                       (is_list ? take_range_suffix(cursor, item) : take_reference_suffix(cursor, item));
    item.text = cursor.since(start);
    if (!found || !((is_list ? take_gap(cursor) : take_joint(cursor, item)) || item.text.back() == ')')) {
      return fault_in(cursor, start, syntax);
    }
    parsed.items.push_back(item);
  }
  return {};
}

PageLine parse_or_throw(const Line& line, Syntax syntax, unsigned radix) {
  PageLine parsed;
  if (const std::string fault = parse(line, syntax, radix, parsed); !fault.empty()) throw BadRecord(fault);
  return parsed;
}

bool has_dash(const PageItem& item) { return item.joint == PageItem::Joint::Dash; }

bool has_plain_gap(const PageItems& items) {
  const auto is_plain = [](const PageItem& item) { return item.joint == PageItem::Joint::Gap; };
  return !items.empty() && std::any_of(items.begin(), items.end() - 1, is_plain);
}

}  // namespace

PageLine parse_page_line(const Line& line, unsigned radix, bool dashes_join) {
  PageLine parsed = parse_or_throw(line, Syntax::References, radix);
  const PageItems& items = parsed.items;
  const auto dashed = std::find_if(items.begin(), items.end(), has_dash);
  if (dashed == items.end() || (dashes_join && !has_plain_gap(items))) return parsed;
  const char* end = dashed + 1 == items.end() ? line.text().end() : dashed[1].text.end();
  throw BadRecord(excerpt({dashed->text.data(), static_cast<std::size_t>(end - dashed->text.data())}) +
                  " is not a page, and could be a range; write each page, with spaces or commas between them");
}

PageItems parse_page_list(const Line& line) { return parse_or_throw(line, Syntax::List, 10).items; }

PageItems items_if_pages(const Line& line, unsigned radix) {
  PageLine parsed;
  if (!parse(line, Syntax::References, radix, parsed).empty()) return {};
  const bool is_dashed = std::any_of(parsed.items.begin(), parsed.items.end(), has_dash);
  return is_dashed && has_plain_gap(parsed.items) ? PageItems() : parsed.items;
}

bool is_joined_by_dashes(Lines::const_iterator first, Lines::const_iterator last, unsigned radix) {
  std::ptrdiff_t chains = 0;
  for (auto line = first; line != last; ++line) {
    const PageItems items = items_if_pages(*line, radix);
    if (has_plain_gap(items)) return false;
    chains += std::count_if(items.begin(), items.end(), has_dash) >= 2;
  }
  return chains > 0 && chains * 3 >= last - first;
}

std::string_view packed_word(const Line& line) {
  Cursor cursor = line.cursor();
  skip_label(line, cursor);
  cursor.take_while(is_gap);
  const char* start = cursor.position();
  if (!cursor.take_while(is_digit)) cursor.take_while([](char c) { return is_letter(c) && (c & 0x80) == 0; });
  const std::string_view word = cursor.since(start);
  take_gap(cursor);
  return cursor.at_end() ? word : std::string_view();
}

std::string doubt_about_items(const Line& line) {
  const PageItems items = items_if_pages(line);
  if (items.size() < 2) return {};
  const auto opens_group = [&](const PageItem& item) {
    const std::string_view before = line.text().substr(0, item.text.begin() - line.text().begin());
    return !before.empty() && (before.back() == '(' || before.back() == '[');
  };
  const std::size_t groups = std::count_if(items.begin(), items.end(), opens_group);
  if (groups > 1 && opens_group(items.front()) && (items.size() == 2 * groups || items.size() == 3 * groups)) {
    return "each item in the brackets is read as a page; if each bracket is one reference, write only its page, as in "
           "3 or 3w";
  }
  const auto starting_with = [&](char letter) -> std::size_t {
    return std::count_if(items.begin(), items.end(), [&](const PageItem& item) {
      return item.name.size() == 2 && (item.name[0] | 0x20) == letter && is_letter(item.name[1]);
    });
  };
  const std::size_t reads = starting_with('r'), writes = starting_with('w');
  if (reads == 0 || writes == 0 || reads + writes < items.size()) return {};
  return excerpt(items.front().name) +
         " is read as the name of a page; if R and W are accesses, write them as in a:r and a:w";
}

PageKind page_kind(const Line& line, unsigned radix) {
  const PageItems items = items_if_pages(line, radix);
  if (items.empty()) return PageKind::Bad;
  const auto is_number = [](const PageItem& item) { return item.name.empty(); };
  if (std::all_of(items.begin(), items.end(), is_number)) return PageKind::Numbers;
  return std::any_of(items.begin(), items.end(), is_number) ? PageKind::Mixed : PageKind::Named;
}

Lines::const_iterator below_title_of_pages(const Lines& lines, unsigned radix) {
  const auto is_numeric = [&](const Line& line) {
    const std::string_view word = packed_word(line);  // It may be too long for a number.
    return page_kind(line, radix) == PageKind::Numbers || (!word.empty() && is_digit(word.front()));
  };
  const auto below_words = std::find_if(lines.begin(), lines.end(),
                                        [&](const Line& line) { return is_numeric(line) || !line.could_be_title(); });
  const auto is_names = [&](const Line& line) { return page_kind(line, radix) == PageKind::Named; };
  // Any word is a valid name, so above named pages a title could not be told from them.
  const bool above_numbers = std::any_of(below_words, lines.end(), is_numeric) && !is_names(*below_words);
  return above_numbers ? below_words : lines.begin();
}

}  // namespace mmusim::sim
