#pragma once

#include "sim/workload/trace/text_reader.h"

namespace mmusim::sim {

// A line of `valgrind --tool=lackey --trace-mem=yes`. Record::count is the size of the access.
//
//   I  04001020,2     a fetch
//    L be9accb8,4     a load
//    S be9accb8,4     a store
//    M 0025747c,1     a load and a store, which is one write
inline bool take_lackey_record(Cursor& cursor, Record& record) {
  cursor.take_blanks();
  const int letter = cursor.peek() | 0x20;
  if (letter != 'i' && letter != 'l' && letter != 's' && letter != 'm') return false;
  record.access = letter == 'i' ? hw::Access::Fetch : letter == 'l' ? hw::Access::Read : hw::Access::Write;
  cursor.skip();
  return cursor.take_blanks() && cursor.take_hex_digits(record.first) && cursor.take(',') &&
         cursor.take_decimal(record.count);
}

}  // namespace mmusim::sim
