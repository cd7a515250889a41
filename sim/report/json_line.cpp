#include "sim/report/json_line.h"

#include <fmt/core.h>

#include <algorithm>
#include <nlohmann/json.hpp>

namespace mmusim::sim {

JsonLine& JsonLine::text(std::string_view key, std::string_view value) {
  const auto plain = [](char byte) { return byte >= ' ' && byte <= '~' && byte != '"' && byte != '\\'; };
  if (std::all_of(value.begin(), value.end(), plain)) return raw(key, '"' + std::string(value) + '"');
  return raw(key, nlohmann::json(value).dump(-1, ' ', false, nlohmann::json::error_handler_t::replace));
}

JsonLine& JsonLine::hex(std::string_view key, std::uint64_t value) { return raw(key, fmt::format("\"{:#x}\"", value)); }

}  // namespace mmusim::sim
