#pragma once

#include <nlohmann/json_fwd.hpp>

namespace mmusim::sim {

// The JSON Schema (draft 7) of a config file, for editors. It knows each name in its declared spelling only.
nlohmann::ordered_json config_schema();

}  // namespace mmusim::sim
