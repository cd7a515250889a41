// What a table's columns hold, and whether they differ enough to be a table at all.

#include "sim/workload/trace/columns/shape.h"

#include <algorithm>
#include <cmath>
#include <functional>
#include <map>
#include <set>

namespace mmusim::sim {
namespace {

using NumberColumns = std::vector<std::vector<std::uint64_t>>;

// Each column keeps to one length of number, and the lengths are far apart: a time, a size and a flag.
bool lengths_differ(const NumberColumns& columns) {
  std::size_t shortest = 20, longest = 0, uneven = 0;
  for (const auto& numbers : columns) {
    const auto [low, high] = std::minmax_element(numbers.begin(), numbers.end());
    const std::size_t least = std::to_string(*low).size(), most = std::to_string(*high).size();
    shortest = std::min(shortest, most);
    longest = std::max(longest, least);
    uneven += most > least + 1;
  }
  return longest >= shortest + 2 && uneven * 8 <= columns.size() + 4;
}

// The chance that, of numbers dealt into columns at random, one column would stay within so narrow a range.
double chance_of_narrowest_range(const NumberColumns& columns) {
  std::vector<std::uint64_t> all;
  for (const auto& numbers : columns) all.insert(all.end(), numbers.begin(), numbers.end());
  std::sort(all.begin(), all.end());
  double chance = 1;
  for (const auto& numbers : columns) {
    const auto [low, high] = std::minmax_element(numbers.begin(), numbers.end());
    const auto within =
        std::upper_bound(all.begin(), all.end(), *high) - std::lower_bound(all.begin(), all.end(), *low);
    const double share = static_cast<double>(within) / static_cast<double>(all.size());
    const auto rows = static_cast<double>(numbers.size());
    chance = std::min(chance, rows * std::pow(share, rows - 1));
  }
  return chance * static_cast<double>(columns.size());
}

// In a narrow table, a column of only 0 and 1 beside others is a flag. Two columns that share no range differ too.
bool narrow_columns_differ(const NumberColumns& columns) {
  constexpr std::size_t kWidest = 5;
  const auto least = [](const auto& numbers) { return *std::min_element(numbers.begin(), numbers.end()); };
  const auto most = [](const auto& numbers) { return *std::max_element(numbers.begin(), numbers.end()); };
  if (columns.size() == 2) return most(columns[0]) < least(columns[1]) || most(columns[1]) < least(columns[0]);
  const std::size_t flags =
      std::count_if(columns.begin(), columns.end(), [&](const auto& numbers) { return most(numbers) <= 1; });
  return columns.size() <= kWidest && columns.front().size() >= columns.size() && flags > 0 && flags < columns.size();
}

}  // namespace

std::vector<std::uint64_t> Column::numbers() const {
  std::vector<std::uint64_t> all;
  for (const std::string& cell : cells) {
    if (const auto number = number_in(cell, kind == CellKind::Hex ? 16 : 10)) all.push_back(*number);
  }
  return all;
}

std::size_t Column::distinct_cells() const { return std::set<std::string_view>(cells.begin(), cells.end()).size(); }

bool Column::rises() const {
  const std::vector<std::uint64_t> all = numbers();
  return kind == CellKind::Decimal && std::adjacent_find(all.begin(), all.end(), std::greater_equal<>()) == all.end();
}

bool Column::holds_flags() const { return std::all_of(cells.begin(), cells.end(), access_in) && distinct_cells() > 1; }

bool Column::holds_marked_pages() const {
  const auto is_marked = [](const std::string& cell) { return marked_page(cell, 10).has_value(); };
  const std::size_t marked = std::count_if(cells.begin(), cells.end(), is_marked);
  return marked > 0 && marked + numbers().size() == cells.size();
}

std::size_t TableShape::count(CellKind kind) const {
  return std::count_if(columns.begin(), columns.end(), [&](const Column& column) { return column.kind == kind; });
}

bool TableShape::columns_differ() const {
  if (columns.size() < 2) return false;
  if (count(columns.front().kind) != columns.size()) return true;
  NumberColumns numbers;
  for (const Column& column : columns) numbers.push_back(column.numbers());
  const auto is_whole = [&](const auto& column) { return column.size() == lines.size(); };
  const auto is_constant = [](const Column& column) { return column.distinct_cells() == 1; };
  // Rows that are all the same are a loop.
  if (!columns.front().is_numeric() || !std::all_of(numbers.begin(), numbers.end(), is_whole) ||
      std::all_of(columns.begin(), columns.end(), is_constant)) {
    return false;
  }
  // Few people wrap a string after three pages, so less evidence is needed there.
  const double unlikely = columns.size() <= 3 && is_regular() ? 0.45 : 0.01;
  const std::size_t rising = std::count_if(columns.begin(), columns.end(), std::mem_fn(&Column::rises));
  const double chance_of_rising =
      static_cast<double>(columns.size()) / std::tgamma(std::min(static_cast<double>(lines.size()), 20.0) + 1);
  const bool has_count_and_constant = separator != kAnySeparator && lines.size() > 2 && rising > 0 &&
                                      std::any_of(columns.begin(), columns.end(), is_constant);
  return lengths_differ(numbers) || narrow_columns_differ(numbers) || has_count_and_constant ||
         (lines.size() > 3 && chance_of_narrowest_range(numbers) < unlikely) ||
         (rising > 0 && rising < columns.size() && chance_of_rising < unlikely / 2);
}

bool TableShape::names_differ() const {
  std::map<std::string_view, std::size_t> column_of;
  for (std::size_t i = 0; i < columns.size(); ++i) {
    for (const std::string& cell : columns[i].cells) {
      if (!cell.empty() && column_of.emplace(cell, i).first->second != i) return false;
    }
  }
  // A loop also keeps to its columns, but there any name of a row shows what the others are.
  std::set<std::string> rows;
  for (std::size_t row = 0; row < lines.size(); ++row) {
    std::string text;
    for (const Column& column : columns) text += column.cells[row] + '\n';
    rows.insert(text);
  }
  const auto varies = [](const Column& column) { return column.distinct_cells() > 1; };
  const auto is_free = [&](const Column& column) { return varies(column) && column.distinct_cells() < rows.size(); };
  const std::size_t least_rows = columns.size() <= 3 ? 3 : 6;
  return lines.size() >= least_rows && std::any_of(columns.begin(), columns.end(), is_free);
}

}  // namespace mmusim::sim
