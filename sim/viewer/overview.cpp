#include "sim/viewer/overview.h"

#include <algorithm>
#include <tuple>
#include <utility>

namespace mmusim::sim::viewer {

void Overview::note(const os::event::Map& map) {
  holdings_[map.frame] = {map.page.process, map.pages};
  count_resident(map.page.process, static_cast<int>(map.pages));
}

void Overview::note(const os::event::Evict& evict) {
  using Cause = os::event::Evict::Cause;
  count_resident(evict.page.process, -static_cast<int>(holdings_[evict.frame].pages));
  // A page that the allocation releases counts as part of the reference before it, not of the next.
  const bool released = evict.cause == Cause::Unused || evict.cause == Cause::Quota;
  if (released && !columns_.empty()) columns_.back() = now_;
}

void Overview::note(const os::event::NewOwner& change) {
  count_resident(std::exchange(holdings_[change.frame].owner, change.page.process), -1);
  count_resident(change.page.process, +1);
}

void Overview::note(const os::event::Split& split) {
  for (std::uint32_t offset = 0; offset < split.pages; ++offset) {
    holdings_[hw::Frame{split.frame.value + offset}] = {split.page.process, 1};
  }
}

std::uint64_t Overview::advance(std::uint64_t references) {
  if (is_column_full()) add_column();
  columns_.back() = now_;
  const std::uint64_t count = std::min(references, (columns_.size() << column_bits_) - references_);
  references_ += count;
  return count;
}

void Overview::note_use(hw::PageId page, bool faulted) {
  if (faulted) columns_.back().faults = ++now_.faults;
  char& cell = row_of(page).cells[columns_.size() - 1];
  if (faulted || cell == kUnused) cell = faulted ? kFaulted : kUsed;
  // Processes never share a row.
  most_rows_ = std::max(most_rows_, page.process + std::size_t{1});
  while (rows_.size() > most_rows_) merge_rows();
}

std::vector<Overview::Row> Overview::rows() const {
  std::vector<Row> rows = rows_;
  for (Row& row : rows) row.cells.resize(columns_.size());
  std::sort(rows.begin(), rows.end(), [](const Row& a, const Row& b) {
    return std::tie(a.lowest.process, a.lowest.page) < std::tie(b.lowest.process, b.lowest.page);
  });
  return rows;
}

void Overview::count_resident(hw::Asid process, int change) {
  now_.resident += change;
  if (process < kProcessesApart) now_.resident_by_process[process] += change;
}

Overview::Row& Overview::row_of(hw::PageId page) {
  const hw::PageId key{page.process, hw::Page{page.page.value >> row_bits_}};
  if (const std::size_t* place = row_places_.find(key)) {
    Row& row = rows_[*place];
    if (page.page < row.lowest.page) row.lowest.page = page.page;
    return row;
  }
  return add_row(key, page);
}

Overview::Row& Overview::add_row(hw::PageId key, hw::PageId page) {
  row_places_[key] = rows_.size();
  return rows_.emplace_back(Row{page});
}

void Overview::add_column() {
  if (columns_.size() == kColumns) merge_columns();
  columns_.emplace_back();
  now_.faults = 0;
}

void Overview::merge_columns() {
  ++column_bits_;
  for (std::size_t column = 0; column < kColumns / 2; ++column) {
    const std::uint64_t earlier_faults = columns_[2 * column].faults;
    columns_[column] = columns_[2 * column + 1];
    columns_[column].faults += earlier_faults;
    for (Row& row : rows_) row.cells[column] = std::max(row.cells[2 * column], row.cells[2 * column + 1]);
  }
  columns_.resize(kColumns / 2);
  for (Row& row : rows_) row.cells.replace(kColumns / 2, kColumns / 2, kColumns / 2, kUnused);
}

void Overview::merge_rows() {
  ++row_bits_;
  row_places_ = {};
  for (const Row& row : std::exchange(rows_, {})) {
    std::string& cells = row_of(row.lowest).cells;
    for (std::size_t column = 0; column < kColumns; ++column)
      cells[column] = std::max(cells[column], row.cells[column]);
  }
}

}  // namespace mmusim::sim::viewer
