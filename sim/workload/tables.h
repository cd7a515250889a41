#pragma once

#include <memory>
#include <string_view>
#include <vector>

#include "hw/random.h"
#include "os/options.h"

// The patterns and trace formats, as help, validation, `list` and the schema see them.
namespace mmusim::sim {

class Pattern;

struct PatternInfo {
  std::string_view name;
  std::vector<std::string_view> aliases;
  std::string_view summary;
  std::vector<os::OptionSpec> options;  // They stand beside `pattern` in a workload.
  // Throws hw::InputError for options that are in range but do not fit together.
  std::unique_ptr<Pattern> (*make)(const os::Options& options, unsigned page_bits, hw::Random random);
};

struct TraceFormatInfo {
  std::string_view name;
  std::string_view summary;
  std::string_view sample;  // One record, for people.
};

const std::vector<PatternInfo>& patterns();
const std::vector<TraceFormatInfo>& trace_formats();

}  // namespace mmusim::sim
