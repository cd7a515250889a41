#pragma once

#include <array>
#include <string>
#include <vector>

#include "hw/support/flat_map.h"
#include "os/events.h"
#include "os/fast/hints.h"
#include "os/policy/parts/per_frame.h"

namespace mmusim::sim::viewer {

// A picture of a run of any length, in a fixed amount of memory. Whenever it runs out of columns or of rows, each pair
// of neighbours becomes one.
class Overview {
 public:
  static constexpr std::size_t kColumns = 400;
  static constexpr std::size_t kProcessesApart = 8;  // This many have their resident sets shown beside the total.

  // In rising order, so that the greater of two stands for both.
  static constexpr char kUnused = ' ', kUsed = '.', kFaulted = 'x';

  struct Column {
    std::uint64_t faults = 0;
    std::uint32_t resident = 0;  // After its last reference.
    std::array<std::uint32_t, kProcessesApart> resident_by_process{};
  };

  struct Row {
    hw::PageId lowest;
    std::string cells = std::string(kColumns, kUnused);
  };

  // Give it every event of the kernel, taken out of its variant.
  void note(const os::event::Map& map);
  void note(const os::event::Evict& evict);
  void note(const os::event::NewOwner& change);
  void note(const os::event::Split& split);
  template <class Other>
  void note(const Other& /*event*/) {}

  // Counts up to this many further references, and returns how many. It stops at the end of a column.
  std::uint64_t advance(std::uint64_t references);
  bool is_column_full() const { return (references_ & hw::low_bits(column_bits_)) == 0; }
  // One of the references that were counted last used this page. Once for each column is enough, but for faults.
  void note_use(hw::PageId page, bool faulted);

  std::uint64_t references() const { return references_; }
  std::uint64_t span() const { return 1ULL << column_bits_; }  // References to a column.
  bool rows_merged() const { return row_bits_ > 0; }
  const std::vector<Column>& columns() const { return columns_; }
  std::vector<Row> rows() const;  // By process and page.

 private:
  // The process that a frame counts against, and the size of the page that starts there.
  struct Holding {
    hw::Asid owner = 0;
    std::uint32_t pages = 1;
  };

  void count_resident(hw::Asid process, int change);
  Row& row_of(hw::PageId page);
  MMUSIM_RARE Row& add_row(hw::PageId key, hw::PageId page);
  MMUSIM_RARE void add_column();
  void merge_columns();
  MMUSIM_RARE void merge_rows();

  os::PerFrame<Holding> holdings_;
  std::uint64_t references_ = 0;
  Column now_;
  std::vector<Column> columns_;
  unsigned column_bits_ = 0;
  std::vector<Row> rows_;
  hw::FlatMap<hw::PageId, std::size_t> row_places_;  // By page number, less its lowest row_bits_.
  unsigned row_bits_ = 0;
  std::size_t most_rows_ = 160;
};

}  // namespace mmusim::sim::viewer
