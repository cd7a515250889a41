// ChampSim's instruction traces, little-endian. An address of 0 is unused.
//
//   byte 0: u64 ip     8: branch flags and registers     16: u64 stores[2]     32: u64 loads[4]

#include <array>

#include "sim/io/little_endian.h"
#include "sim/workload/trace/binary_reader.h"

namespace mmusim::sim {
namespace {

constexpr std::size_t kRecordSize = 64, kFlagsAt = 8;

struct Slot {
  std::size_t offset;
  hw::Access access;
};

// In the order in which the instruction makes its references.
constexpr std::array<Slot, 7> kSlots{{{0, hw::Access::Fetch},
                                      {32, hw::Access::Read},
                                      {40, hw::Access::Read},
                                      {48, hw::Access::Read},
                                      {56, hw::Access::Read},
                                      {16, hw::Access::Write},
                                      {24, hw::Access::Write}}};

class ChampSimReader final : public BinaryReader {
 public:
  using BinaryReader::BinaryReader;

  std::size_t fill(hw::Reference* out, std::size_t room) override {
    while (left_over_.empty()) {
      const std::string_view records = take_records(std::max<std::size_t>(room / kSlots.size(), 1));
      if (records.empty() && !any_reference_) {
        throw hw::InputError(trace_.name +
                             ": the trace has no references, since every address in it is 0; check --format");
      }
      if (records.empty()) return 0;
      if (room >= kSlots.size()) {
        if (const std::size_t count = decode(records, out); count > 0) return count;
      } else {
        std::array<hw::Reference, kSlots.size()> references;
        const std::size_t count = decode(records, references.data());
        for (std::size_t i = 0; i < count; ++i) left_over_.add({references[i]});
      }
    }
    return left_over_.take(out, room);
  }

 private:
  // `out` has room for every slot.
  std::size_t decode(std::string_view records, hw::Reference* out) {
    const std::uint64_t top = trace_.range.top_address();
    std::size_t count = 0;
    for (const char* record = records.data(); record != records.data() + records.size(); record += kRecordSize) {
      for (const Slot& slot : kSlots) {
        const std::uint64_t address = load_little_endian(record + slot.offset);
        out[count] = {address <= top ? hw::VirtualAddress{address} : checked(record, address, Unit::Bytes),
                      slot.access};
        count += address != 0;
      }
    }
    any_reference_ |= count > 0;
    return count;
  }

  RunQueue left_over_;  // Of an instruction that the batch has no room for.
  bool any_reference_ = false;
};

// Every instruction has an address, addresses are canonical, and the two branch flags are 0 or 1.
bool resembles(std::string_view start) {
  constexpr hw::AddressWidth kCanonical{57, true};
  for (; start.size() >= kRecordSize; start.remove_prefix(kRecordSize)) {
    const auto is_canonical = [&](const Slot& slot) {
      return kCanonical.holds(hw::VirtualAddress{load_little_endian(start.data() + slot.offset)});
    };
    if (load_little_endian(start.data()) == 0 || (load_little_endian(start.data() + kFlagsAt) & 0xfefe) != 0)
      return false;
    if (!std::all_of(kSlots.begin(), kSlots.end(), is_canonical)) return false;
  }
  return true;
}

std::unique_ptr<Generator> read(std::unique_ptr<ByteSource> bytes, Trace& trace) {
  return std::make_unique<ChampSimReader>(std::move(bytes), trace, kRecordSize);
}

}  // namespace

const TraceFormat& champsim_format() {
  static const TraceFormat format{{"champsim", "ChampSim's binary traces: each instruction's fetch, loads and stores",
                                   "64 bytes: u64 ip, 8 ignored, u64 stores[2], u64 loads[4]"},
                                  {"champsimtrace", "champsim"},
                                  read,
                                  nullptr,
                                  nullptr,
                                  resembles};
  return format;
}

}  // namespace mmusim::sim
