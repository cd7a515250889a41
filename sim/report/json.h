#pragma once

#include <iosfwd>
#include <nlohmann/json_fwd.hpp>

#include "sim/config/config.h"
#include "sim/machine/result.h"

namespace mmusim::sim {

using Json = nlohmann::ordered_json;

// {"schema": 1, "version": "..."}, which every command's JSON starts with.
Json json_header();

// The result of `run`, header included.
Json result_json(const Config& config, const Result& result);

// A config, or a part of one.
Json value_json(const Value& value);

// Indented, with a final line end. Bytes that are not UTF-8, as in some file names, become U+FFFD.
void write_json(std::ostream& out, const Json& json);

// The totals of the JSON result as one row of CSV, under a header of their paths: `tlb.hits`.
void write_totals_csv(std::ostream& out, const Result& result);

}  // namespace mmusim::sim
