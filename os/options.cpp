#include "os/options.h"

namespace mmusim::os {

using Type = OptionSpec::Type;

OptionSpec flag_option(std::string_view name, bool fallback, std::string_view help) {
  return {name, Type::Flag, fallback, help};
}

OptionSpec count_option(std::string_view name, std::uint64_t fallback, double min, double max, std::string_view help) {
  return {name, Type::Count, fallback, help, min, max};
}

OptionSpec unset_count_option(std::string_view name, double min, double max, std::string_view help) {
  return {name, Type::Count, {}, help, min, max};
}

OptionSpec real_option(std::string_view name, double fallback, double min, double max, std::string_view help) {
  return {name, Type::Real, fallback, help, min, max};
}

OptionSpec word_option(std::string_view name, std::vector<std::string_view> words, std::string_view help) {
  std::string fallback(words.front());
  return {name, Type::Word, std::move(fallback), help, 0, 0, std::move(words)};
}

OptionSpec count_list_option(std::string_view name, double min, double max, std::string_view help) {
  return {name, Type::CountList, {}, help, min, max};
}

Options::Options(const std::vector<OptionSpec>& specs) {
  for (const OptionSpec& spec : specs) values_.emplace_back(spec.name, spec.fallback);
}

void Options::set(std::string_view name, OptionValue value) {
  for (auto& [known, old] : values_) {
    if (known != name) continue;
    old = std::move(value);
    return;
  }
  values_.emplace_back(name, std::move(value));
}

const OptionValue& Options::value(std::string_view name) const {
  static const OptionValue unset;
  for (const auto& [known, value] : values_) {
    if (known == name) return value;
  }
  return unset;
}

}  // namespace mmusim::os
