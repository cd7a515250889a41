#include <fmt/core.h>

#include "hw/error.h"
#include "sim/workload/pattern/pattern.h"

namespace mmusim::sim {
namespace {

constexpr std::uint64_t kDefaultRows = 128;

std::uint64_t product(std::uint64_t a, std::uint64_t b) {
  std::uint64_t result = 0;
  if (!__builtin_mul_overflow(a, b, &result)) return result;
  throw hw::InputError("the matrix does not fit in 64 bits of address; give it fewer rows, columns or pages");
}

// Two nested loops over an array that is stored row by row, as in C.
class Matrix {
 public:
  Matrix(const os::Options& options, unsigned page_bits) : by_row_(options.word("order") == "row") {
    const std::uint64_t page_size = 1ULL << page_bits, element = options.count("element_size");
    columns_ = options.has("columns") ? options.count("columns") : std::max<std::uint64_t>(page_size / element, 1);
    const std::uint64_t row_size = product(columns_, element);
    rows_ = options.has("rows")    ? options.count("rows")
            : options.has("pages") ? std::max<std::uint64_t>(product(options.count("pages"), page_size) / row_size, 1)
                                   : kDefaultRows;
    pages_ = (product(rows_, row_size) - 1) / page_size + 1;
    if (options.has("pages") && pages_ > options.count("pages")) {
      throw hw::InputError(
          fmt::format("a matrix of {} x {} needs {} pages, but pages is {}; raise it or leave it unset", rows_,
                      columns_, pages_, options.count("pages")));
    }
    inner_ = {columns_, element};
    outer_ = {rows_, row_size};
    if (!by_row_) std::swap(inner_, outer_);
  }

  std::uint64_t next_address(const Dice& /*dice*/) {
    const std::uint64_t address = outer_.index * outer_.stride + inner_.index * inner_.stride;
    if (inner_.step_wraps()) outer_.step_wraps();
    return address;
  }

  std::uint64_t pages(std::uint64_t /*references*/) const { return pages_; }
  std::uint64_t default_length() const { return rows_ * columns_; }
  std::string details() const { return fmt::format("{} x {} by {}", rows_, columns_, by_row_ ? "row" : "column"); }

 private:
  struct Counter {
    std::uint64_t count = 0;
    std::uint64_t stride = 0;
    std::uint64_t index = 0;

    bool step_wraps() {
      if (++index == count) index = 0;
      return index == 0;
    }
  };

  bool by_row_;
  std::uint64_t rows_, columns_, pages_;
  Counter inner_, outer_;
};

}  // namespace

PatternInfo matrix_pattern() {
  return {
      "matrix",
      {},
      "Every element of an array that is stored by rows, visited by row or by column",
      {os::unset_count_option("pages", 1, kMostPages, "The pages that the matrix fills; unset, as many as it needs"),
       write_fraction_option(), os::word_option("order", {"row", "column"}, "What the inner loop runs along"),
       os::unset_count_option("rows", 1, 0x1p60, "Its rows; unset, as many as fill `pages`, or 128"),
       os::unset_count_option("columns", 1, 0x1p60, "The elements of a row; unset, as many as fill a page"),
       os::count_option("element_size", 4, 1, 0x1p30, "The bytes of an element")},
      make_pattern<Matrix>};
}

}  // namespace mmusim::sim
