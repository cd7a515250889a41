#pragma once

#include "sim/workload/trace/format.h"

namespace mmusim::sim {

// The reader under the binary formats, whose records are all of one size.
class BinaryReader : public Generator {
 public:
  BinaryReader(std::unique_ptr<ByteSource> bytes, const Trace& trace, std::size_t record_size);

 protected:
  // Up to `most` whole records, or none at the end. Throws hw::InputError if the trace ends inside a record.
  std::string_view take_records(std::size_t most);

  // Checks an address or a page in a record that was taken last, with the record's place in any error.
  hw::VirtualAddress checked(const char* record, std::uint64_t number, Unit unit) const;

  const Trace& trace_;

 private:
  void refill();
  std::string place(const char* record) const;

  std::unique_ptr<ByteSource> bytes_;
  std::size_t record_size_;
  std::vector<char> buffer_;
  std::size_t filled_ = 0;
  std::string_view unread_;   // The end of what is filled.
  std::uint64_t offset_ = 0;  // Of the buffer, in the trace.
};

}  // namespace mmusim::sim
