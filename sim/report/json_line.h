#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

#include "hw/types.h"

namespace mmusim::sim {

// One flat JSON object, built straight into text. A run writes millions, for which a document tree is too slow.
// Keys are literals that need no escaping.
class JsonLine {
 public:
  JsonLine& number(std::string_view key, std::uint64_t value) { return raw(key, std::to_string(value)); }
  JsonLine& flag(std::string_view key, bool value) { return raw(key, value ? "true" : "false"); }
  JsonLine& text(std::string_view key, std::string_view value);
  JsonLine& hex(std::string_view key, std::uint64_t value);

  template <class Tag, class Representation>
  JsonLine& number(std::string_view key, hw::Number<Tag, Representation> value) {
    return number(key, value.value);
  }
  template <class Value>
  JsonLine& number(std::string_view key, const std::optional<Value>& value) {
    return value ? number(key, *value) : raw(key, "null");
  }

  // `json` is already JSON.
  JsonLine& raw(std::string_view key, std::string_view json) {
    text_.append(text_.empty() ? "{\"" : ",\"").append(key).append("\":").append(json);
    return *this;
  }

  std::string str() const { return text_ + '}'; }

 private:
  std::string text_;
};

}  // namespace mmusim::sim
