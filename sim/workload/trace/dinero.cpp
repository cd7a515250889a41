// Dinero's `din` format: a label and a hex address. Some writers add a size or a value, which Dinero ignores too.
//
//   2 408ed4      0 is a read, 1 a write and 2 a fetch

#include "sim/workload/trace/text_reader.h"

namespace mmusim::sim {
namespace {

struct DineroSyntax {
  static constexpr Unit kUnit = Unit::Bytes;

  static bool parse(Cursor& cursor, Record& record) {
    static constexpr std::array<hw::Access, 3> kLabels{hw::Access::Read, hw::Access::Write, hw::Access::Fetch};
    cursor.take_blanks();
    const unsigned label = digit_value(cursor.peek());
    if (label >= kLabels.size()) return false;
    record.access = kLabels[label];
    cursor.skip();
    if (!cursor.take_separators() || !cursor.take_hex(record.first)) return false;
    std::uint64_t ignored = 0;
    return !cursor.take_separators() || cursor.at_end() || cursor.take_hex(ignored);
  }
};

std::unique_ptr<Generator> read(std::unique_ptr<ByteSource> text, Trace& trace) {
  return std::make_unique<RecordReader<DineroSyntax>>(std::move(text), trace, dinero_format());
}

}  // namespace

const TraceFormat& dinero_format() {
  static const TraceFormat format{{"dinero", "Dinero's din: 0 read, 1 write or 2 fetch, and a hex address", "2 408ed4"},
                                  {"din"},
                                  read,
                                  is_record_in<DineroSyntax>,
                                  find_title<DineroSyntax>};
  return format;
}

}  // namespace mmusim::sim
