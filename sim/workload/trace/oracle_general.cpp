// libCacheSim's oracleGeneral format, little-endian. Only the page counts.
//
//   byte 0: u32 time     4: u64 page     12: u32 size     16: i64 next use

#include "sim/io/little_endian.h"
#include "sim/workload/trace/binary_reader.h"

namespace mmusim::sim {
namespace {

constexpr std::size_t kRecordSize = 24, kPageAt = 4, kSizeAt = 12, kNextUseAt = 16;

class OracleGeneralReader final : public BinaryReader {
 public:
  using BinaryReader::BinaryReader;

  std::size_t fill(hw::Reference* out, std::size_t room) override {
    const std::string_view records = take_records(room);
    const unsigned page_bits = trace_.range.page_bits();
    const std::uint64_t top = trace_.range.top_page();
    for (const char* record = records.data(); record != records.data() + records.size(); record += kRecordSize) {
      const std::uint64_t page = load_little_endian(record + kPageAt);
      *out++ = {page <= top ? hw::VirtualAddress{page << page_bits} : checked(record, page, Unit::Pages)};
    }
    return records.size() / kRecordSize;
  }
};

// Time does not run backwards, objects have a size, and a next use is later or never.
bool resembles(std::string_view start) {
  std::uint32_t before = 0;
  for (std::uint64_t index = 0; start.size() >= kRecordSize; start.remove_prefix(kRecordSize), ++index) {
    const auto time = static_cast<std::uint32_t>(load_little_endian(start.data()));
    const auto size = static_cast<std::uint32_t>(load_little_endian(start.data() + kSizeAt));
    const std::uint64_t next_use = load_little_endian(start.data() + kNextUseAt);
    const bool never = next_use == hw::low_bits(64) || next_use == hw::low_bits(63);
    if (time < before || size == 0 || !(never || (next_use > index && next_use < 1ULL << 40))) return false;
    before = time;
  }
  return true;
}

std::unique_ptr<Generator> read(std::unique_ptr<ByteSource> bytes, Trace& trace) {
  return std::make_unique<OracleGeneralReader>(std::move(bytes), trace, kRecordSize);
}

}  // namespace

const TraceFormat& oracle_general_format() {
  static const TraceFormat format{{"oracle-general", "libCacheSim's binary oracleGeneral traces; an object is a page",
                                   "24 bytes: u32 time, u64 page, u32 size, i64 next use"},
                                  {"oraclegeneral"},
                                  read,
                                  nullptr,
                                  nullptr,
                                  resembles};
  return format;
}

}  // namespace mmusim::sim
