#pragma once

#include <memory>
#include <string>
#include <vector>

#include "sim/io/byte_source.h"
#include "sim/workload/address_range.h"
#include "sim/workload/generator.h"
#include "sim/workload/line.h"
#include "sim/workload/page_names.h"
#include "sim/workload/tables.h"
#include "sim/workload/trace/warnings.h"

namespace mmusim::sim {

// What the numbers of a format count.
enum class Unit : std::uint8_t { Bytes, Pages };

// The first lines of a text trace that are not blank or comments.
struct Sample {
  Lines lines;
  bool from_valgrind = false;  // There were comments such as `==123== Lackey`.
};

// A trace, with what has been found out about it. Its readers refer to this.
struct Trace {
  Trace(std::string file_name, WorkloadSpec workload, const WorkloadContext& context, PageNames& page_names)
      : name(std::move(file_name)),
        spec(std::move(workload)),
        range(context),
        warnings(context.warn),
        names(page_names) {}

  std::string name;
  WorkloadSpec spec;
  AddressRange range;
  Warnings warnings;

  std::uint64_t title_lines = 0;  // The lines up to this one are skipped.
  unsigned radix = 0;             // Of its addresses or pages, where the format leaves that open.
  bool needs_letters = false;     // An address without R or W would be a cut line.
  bool has_names = false;         // Its pages have names, not numbers.

  // The first reader adds to these what it meets. Reference::process indexes the ids.
  PageNames& names;
  std::vector<std::uint64_t> process_ids;

  std::string place(std::uint64_t line) const { return name + ":" + std::to_string(line); }
};

struct TraceFormat {
  TraceFormatInfo info;
  std::vector<std::string_view> extensions;  // In lower case, and without the dot.

  // A text format gets decoded text.
  std::unique_ptr<Generator> (*read)(std::unique_ptr<ByteSource> bytes, Trace& trace);

  // A text format has these. `study` settles from the first lines what the format leaves open, such as a title.
  bool (*is_record)(const Line& line) = nullptr;
  void (*study)(const Lines& lines, Trace& trace) = nullptr;

  // A binary format has this. It says whether a file's first records are like those of real traces.
  bool (*resembles)(std::string_view start) = nullptr;

  bool is_binary() const { return resembles != nullptr; }
};

// Each is one file, and a row of all_trace_formats().
const TraceFormat& pages_format();
const TraceFormat& addresses_format();
const TraceFormat& lackey_format();
const TraceFormat& pin_format();
const TraceFormat& dinero_format();
const TraceFormat& arc_format();
const TraceFormat& champsim_format();
const TraceFormat& oracle_general_format();

const std::vector<const TraceFormat*>& all_trace_formats();

}  // namespace mmusim::sim
