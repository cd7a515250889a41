#pragma once

#include <cstdint>
#include <limits>
#include <string>
#include <string_view>
#include <utility>
#include <variant>
#include <vector>

// The options of things that are chosen by name: policies, allocations and patterns.
namespace mmusim::os {

using Counts = std::vector<std::uint64_t>;
using OptionValue = std::variant<std::monostate, bool, std::uint64_t, double, std::string, Counts>;

struct OptionSpec {
  enum class Type : std::uint8_t { Flag, Count, Real, Word, CountList };

  std::string_view name;
  Type type;
  OptionValue fallback;  // The default. std::monostate leaves the option unset, and the help says what that means.
  std::string_view help;
  double min = 0;  // The range of a number, or of each number in a list, both ends included.
  double max = 0;
  std::vector<std::string_view> words{};
};

OptionSpec flag_option(std::string_view name, bool fallback, std::string_view help);
OptionSpec count_option(std::string_view name, std::uint64_t fallback, double min, double max, std::string_view help);
OptionSpec unset_count_option(std::string_view name, double min, double max, std::string_view help);
OptionSpec real_option(std::string_view name, double fallback, double min, double max, std::string_view help);
// The first word is the default.
OptionSpec word_option(std::string_view name, std::vector<std::string_view> words, std::string_view help);
OptionSpec count_list_option(std::string_view name, double min, double max, std::string_view help);

// Values that have been checked against their specs. Reading one as the wrong type is a programming error.
class Options {
 public:
  Options() = default;
  explicit Options(const std::vector<OptionSpec>& specs);  // The defaults.

  void set(std::string_view name, OptionValue value);
  const OptionValue& value(std::string_view name) const;

  bool has(std::string_view name) const { return !std::holds_alternative<std::monostate>(value(name)); }
  bool flag(std::string_view name) const { return std::get<bool>(value(name)); }
  std::uint64_t count(std::string_view name) const { return std::get<std::uint64_t>(value(name)); }
  double real(std::string_view name) const { return std::get<double>(value(name)); }
  const std::string& word(std::string_view name) const { return std::get<std::string>(value(name)); }
  const Counts& counts(std::string_view name) const { return std::get<Counts>(value(name)); }

 private:
  std::vector<std::pair<std::string, OptionValue>> values_;
};

// A row of a table, with values for its options.
template <class Info>
struct Choice {
  const Info* info = nullptr;
  Options options;

  Choice() = default;
  explicit Choice(const Info& row) : info(&row), options(row.options) {}
};

}  // namespace mmusim::os
