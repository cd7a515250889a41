// Finds a table's separator, columns and headings in the first lines of a file.

#include <algorithm>
#include <map>

#include "sim/text/characters.h"
#include "sim/workload/trace/columns/shape.h"

namespace mmusim::sim {
namespace {

constexpr std::size_t kLongestTitle = 50;  // In lines. Headings are not looked for below it.

Cells cells_of(std::string_view row, char separator) {
  Cells cells;
  if (!split_row(row, separator, cells)) cells.clear();
  return cells;
}

// As a title such as "Page 7" has, and headings have not.
bool has_number(const Cells& cells) {
  return std::any_of(cells.begin(), cells.end(), [](std::string_view cell) { return number_in(cell, 10).has_value(); });
}

bool fits(std::string_view cell, CellKind kind) {
  if (kind == CellKind::Access) return access_word(cell).has_value();
  if (kind == CellKind::Text) return true;
  const bool is_decimal = !cell.empty() && cell.find_first_of("xXbB") == cell.npos && number_in(cell, 10);
  const bool is_binary = !cell.empty() && cell.find_first_not_of("01") == cell.npos;
  return is_decimal || (kind == CellKind::Hex && (is_binary || number_in(cell, 16) || number_in(cell, 10)));
}

CellKind kind_of(const std::vector<std::string>& cells) {
  const auto count = [&](const auto& test) -> std::size_t { return std::count_if(cells.begin(), cells.end(), test); };
  const auto fitting = [&](CellKind kind) { return count([&](const std::string& cell) { return fits(cell, kind); }); };
  const auto is_most = [&](std::size_t some) { return some * 2 > cells.size(); };
  if (is_most(fitting(CellKind::Access))) return CellKind::Access;
  const std::size_t numbers = fitting(CellKind::Hex);
  // The letters a to f are more often names than numbers.
  const std::size_t letters = count([](const std::string& cell) { return cell.size() == 1 && is_letter(cell[0]); });
  if (!is_most(numbers) || is_most(letters)) return CellKind::Text;
  return fitting(CellKind::Decimal) == numbers ? CellKind::Decimal : CellKind::Hex;
}

// The words of a line, of which some belong together: "Time  Virtual Address  Page #" has three headings.
Cells phrases_of(std::string_view row) {
  Cells phrases;
  for (std::size_t end = 0, start = 0; (start = row.find_first_not_of(" \t", end)) != row.npos;) {
    end = std::min(row.find_first_of(" \t", start), row.size());
    if (!phrases.empty() && phrases.back().find_first_of("([") == row.npos) {
      const std::size_t from = phrases.back().begin() - row.begin();
      if (is_usual_heading(row.substr(from, end - from))) {
        phrases.pop_back();
        start = from;
      }
    }
    phrases.push_back(row.substr(start, end - start));
  }
  return phrases;
}

// Finds the shape in three steps: the separator, the kinds of the columns, and what stands above the rows.
class ShapeFinder {
 public:
  ShapeFinder(const Sample& sample, const std::vector<WantedColumn>& wanted) : sample_(sample), wanted_(wanted) {
    for (const RawLine& line : sample.raw) rows_.push_back(plain_punctuation(line.text));
    const auto is_row = [](const Line& line) { return !line.could_be_title(); };
    body_ = std::find_if(sample.lines.begin(), sample.lines.end(), is_row) - sample.lines.begin();
    if (body_ == rows_.size() || body_ > kLongestTitle) body_ = rows_.size() / 2;
  }

  TableShape find() {
    shape_.separator = find_separator();
    collect_rows(body_);
    collect_rows(read_top());
    return shape_;
  }

 private:
  struct Width {
    std::size_t cells = 0, rows = 0;
    std::size_t example = 0;
  };

  // The number of cells that most rows have.
  Width usual_width(char separator) const {
    std::map<std::size_t, std::size_t> rows_with;
    Width usual;
    Cells cells;
    for (std::size_t i = body_; i < rows_.size(); ++i) {
      if (!split_row(rows_[i], separator, cells) || is_ruler(rows_[i])) continue;
      if (const std::size_t rows = ++rows_with[cells.size()]; rows >= usual.rows) usual = {cells.size(), rows, i};
    }
    return usual;
  }

  bool is_common(const Width& width) const { return width.cells > 1 && width.rows * 2 >= rows_.size() - body_; }

  // In "1, R 0x1000", the comma is not the only separator.
  static bool hides_cells(std::string_view row, std::string_view cell) {
    const bool is_quoted = cell.begin() != row.begin() && row[cell.begin() - row.begin() - 1] == '"';
    const Cells words = cells_of(cell, kAnySeparator);
    const auto is_number = [](std::string_view word) { return number_in(word, 10).has_value(); };
    const auto is_field = [](std::string_view word) {
      return word.substr(0, 2) == "0x" || (word.size() == 1 && access_word(word));
    };
    return !is_quoted && words.size() > 1 && !has_digit_groups(cell) &&
           (std::any_of(words.begin(), words.end(), is_field) || std::all_of(words.begin(), words.end(), is_number));
  }

  bool separates(char separator) const {
    const Width width = usual_width(separator);
    if (!is_common(width)) return false;
    if (body_ > 0 && cells_of(rows_[body_ - 1], separator).size() == width.cells) return true;
    const std::string& row = rows_[width.example];
    const Cells cells = cells_of(row, separator);
    const bool only_aligns = separator == '\t' && row.find("\t\t") != row.npos && rows_[body_].find("\t\t") != row.npos;
    return !only_aligns &&
           std::none_of(cells.begin(), cells.end(), [&](std::string_view cell) { return hides_cells(row, cell); });
  }

  // Under the one heading "address", 4,323,232 is one number even without quotes.
  bool is_one_column_of_addresses() const {
    const auto is_number = [](const std::string& row) {
      const Cells cells = cells_of(row, kNoSeparator);
      return cells.size() == 1 && number_in(cells.front(), 10);
    };
    return body_ > 0 && role_of_heading(rows_[body_ - 1]) == Role::Address &&
           cells_of(rows_[body_ - 1], ',').size() == 1 &&
           std::all_of(rows_.begin() + static_cast<std::ptrdiff_t>(body_), rows_.end(), is_number);
  }

  char find_separator() const {
    if (is_one_column_of_addresses()) return kNoSeparator;
    for (const char separator : {'\t', ';', '|', ','}) {
      if (separates(separator)) return separator;
    }
    const Width words = usual_width(kAnySeparator);
    if (wanted_.size() == 1 && wanted_.front().role == Role::Key) {
      // A key may hold spaces, unless nearly every row has the same further cells.
      const bool has_columns = words.cells > 1 && words.rows * 10 >= (rows_.size() - body_) * 9;
      return has_columns ? kAnySeparator : kNoSeparator;
    }
    // Keys and times have colons too, so a colon separates only where nothing else does.
    return !is_common(words) && is_common(usual_width(':')) ? ':' : kAnySeparator;
  }

  void collect_rows(std::size_t first) {
    if (shape_.columns.empty()) shape_.columns.resize(usual_width(shape_.separator).cells);
    shape_.lines.clear();
    shape_.other_rows = shape_.first_other_line = 0;
    for (Column& column : shape_.columns) column.cells.clear();
    Cells cells;
    for (std::size_t i = first; i < rows_.size(); ++i) {
      if (is_ruler(rows_[i])) continue;
      if (!split_row(rows_[i], shape_.separator, cells) || cells.empty() || cells.size() != shape_.columns.size()) {
        if (shape_.other_rows++ == 0) shape_.first_other_line = sample_.raw[i].number;
        continue;
      }
      shape_.lines.push_back(sample_.raw[i].number);
      for (std::size_t column = 0; column < cells.size(); ++column)
        shape_.columns[column].cells.emplace_back(cells[column]);
    }
    for (Column& column : shape_.columns) column.kind = kind_of(column.cells);
  }

  // How many cells are what their column holds, among the columns that do not take any text.
  std::size_t typed_cells(const Cells& cells) const {
    std::size_t count = 0;
    for (std::size_t i = 0; i < std::min(cells.size(), shape_.columns.size()); ++i) {
      count += shape_.columns[i].kind != CellKind::Text && fits(cells[i], shape_.columns[i].kind);
    }
    return count;
  }

  std::size_t typed_columns() const { return shape_.columns.size() - shape_.count(CellKind::Text); }

  // The line's cells, if it has one for each column. pandas and R may give their index no heading.
  Cells as_headings(std::string_view row) const {
    Cells cells = cells_of(row, shape_.separator);
    if (shape_.separator == kAnySeparator && cells.size() != shape_.columns.size() &&
        row.find_first_of("\"',;|") == row.npos) {
      cells = phrases_of(row);
    }
    if (cells.size() + 1 == shape_.columns.size() && !cells.empty() && shape_.columns.front().rises()) {
      cells.insert(cells.begin(), "");
    }
    return cells.size() == shape_.columns.size() ? cells : Cells();
  }

  // Whether these are headings by their words.
  bool are_known(const Cells& cells) const {
    const auto is_known = [&](std::string_view cell) {
      const auto is_it = [&](const WantedColumn& column) {
        return !column.heading.empty() && plain_heading(column.heading) == plain_heading(cell);
      };
      return std::any_of(wanted_.begin(), wanted_.end(), is_it) || (is_usual_heading(cell) && !access_word(cell));
    };
    if (wanted_.empty() && has_number(cells)) return false;
    if (typed_columns() == 0 && (wanted_.empty() || wanted_.front().heading.empty())) {
      return !cells.empty() && std::all_of(cells.begin(), cells.end(), is_known);
    }
    return std::any_of(cells.begin(), cells.end(), is_known) &&
           (typed_columns() == 0 || typed_cells(cells) < typed_columns());
  }

  // pandas heads columns that have no names with ",0,1".
  static bool are_numbered(const Cells& cells) {
    for (std::size_t i = 1; i < cells.size(); ++i) {
      if (cells[i] != std::to_string(i - 1)) return false;
    }
    return cells.size() > 1 && cells.front().empty();
  }

  // "error,read" and "NaN,a,b" are rows that have lost a value, and no headings.
  bool is_damaged_row(const Cells& cells) const {
    if (cells.size() != shape_.columns.size() || are_known(cells)) return false;
    for (std::size_t i = 0; i < cells.size(); ++i) {
      const Column& column = shape_.columns[i];
      if (column.is_numeric() ? is_missing_value(cells[i]) : column.kind == CellKind::Access && access_word(cells[i]))
        return true;
    }
    return false;
  }

  bool is_above_rows(std::size_t index) const {
    const Cells cells = cells_of(rows_[index], shape_.separator);
    const bool is_whole = cells.size() == shape_.columns.size() && typed_cells(cells) == typed_columns();
    return is_ruler(rows_[index]) ||
           (!is_whole && !is_damaged_row(cells) && typed_columns() > 0 && sample_.lines[index].could_be_title());
  }

  void take_headings(const Cells& cells, std::uint64_t line) {
    for (std::size_t i = 0; i < cells.size(); ++i) shape_.columns[i].heading = cells[i];
    shape_.heading_line = line;
  }

  // Some tools write their headings as a comment: "# time op address".
  void take_headings_from_comment(const RawLine& first_row) {
    const std::string comment = plain_punctuation(first_row.comment_above);
    for (const std::size_t start : {comment.find_first_not_of("#/ \t"), std::size_t{0}}) {
      if (start >= comment.size()) continue;
      const Cells cells = cells_of(std::string_view(comment).substr(start), shape_.separator);
      const bool is_prose = shape_.separator == kAnySeparator && wanted_.empty() &&
                            !std::all_of(cells.begin(), cells.end(), is_usual_heading);
      if (cells.size() == shape_.columns.size() && cells.size() > 1 && !is_prose && are_known(cells)) {
        return take_headings(cells, first_row.number - 1);
      }
    }
  }

  // Finds the title and the headings, and returns the index of the first row.
  std::size_t read_top() {
    std::size_t first = 0;
    while (first + 1 < rows_.size() && is_above_rows(first)) ++first;
    // Of several lines that could be the headings, the one with the most usual words is. What follows it are rows.
    std::size_t best = rows_.size();
    std::ptrdiff_t most_usual = 0;
    for (std::size_t i = 0; i <= first; ++i) {
      const Cells cells = as_headings(rows_[i]);
      const bool by_words = are_known(cells) && (i < first || typed_cells(cells) == 0);
      const bool by_place =
          i + 1 == first && !cells.empty() && typed_cells(cells) == 0 && !has_number(cells) && !is_ruler(rows_[i]);
      const std::ptrdiff_t usual = std::count_if(cells.begin(), cells.end(), is_usual_heading);
      if (!(by_words || by_place || are_numbered(cells)) || usual < most_usual) continue;
      best = i;
      most_usual = usual;
    }
    if (best < rows_.size()) {
      take_headings(as_headings(rows_[best]), sample_.raw[best].number);
      first = best + 1;
    } else {
      take_headings_from_comment(sample_.raw[first]);
    }
    shape_.title_lines = std::max(shape_.heading_line, first > 0 ? sample_.raw[first - 1].number : 0);
    return first;
  }

  const Sample& sample_;
  const std::vector<WantedColumn>& wanted_;
  std::vector<std::string> rows_;  // As Sample::raw, with plain punctuation.
  std::size_t body_ = 0;           // From this one on, they are hardly a title.
  TableShape shape_;
};

}  // namespace

TableShape find_shape(const Sample& sample, const std::vector<WantedColumn>& wanted) {
  return ShapeFinder(sample, wanted).find();
}

}  // namespace mmusim::sim
