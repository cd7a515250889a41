#include "sim/workload/trace/format.h"

namespace mmusim::sim {

const std::vector<const TraceFormat*>& all_trace_formats() {
  static const std::vector<const TraceFormat*> table{&pages_format(),    &addresses_format(),     &lackey_format(),
                                                     &pin_format(),      &dinero_format(),        &arc_format(),
                                                     &champsim_format(), &oracle_general_format()};
  return table;
}

const std::vector<TraceFormatInfo>& trace_formats() {
  static const std::vector<TraceFormatInfo> table = [] {
    std::vector<TraceFormatInfo> rows;
    for (const TraceFormat* format : all_trace_formats()) rows.push_back(format->info);
    return rows;
  }();
  return table;
}

}  // namespace mmusim::sim
