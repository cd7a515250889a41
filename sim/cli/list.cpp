#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <iostream>
#include <limits>

#include "hw/error.h"
#include "hw/pte/format.h"
#include "sim/cli/commands.h"
#include "sim/config/builtin.h"
#include "sim/config/config.h"
#include "sim/config/reference.h"
#include "sim/text/table.h"
#include "sim/workload/tables.h"

namespace mmusim::sim {
namespace {

// Names, each with lines of text beside it.
class Listing {
 public:
  void add(std::string_view name, std::string_view text) {
    table_.add_row({terminal_.paint(Ink::Cyan, name), std::string(text)});
  }

  void add_detail(std::string_view label, std::string_view text) {
    table_.add_row({"", fmt::format("{} {}", terminal_.paint(Ink::Bold, std::string(label) + ':'), text)});
  }

  void add_options(const std::vector<os::OptionSpec>& options) {
    for (const os::OptionSpec& option : options) {
      const Key key = option_key(option);
      table_.add_row({fmt::format("  {}", option.name), fmt::format("{} {}", option.help, values_of(key))});
    }
  }

  void add_gap() { table_.add_row({}); }

  std::string values_of(const Key& key) const {
    const std::string fallback = key.fallback.empty() ? "" : "; default " + key.fallback;
    return terminal_.paint(Ink::Dim, fmt::format("({}{})", describe_values(key), fallback));
  }

  void print(std::string_view title) const {
    for (const std::string& line : wrap(title, terminal_.width)) std::cout << terminal_.paint(Ink::Bold, line) << '\n';
    table_.print(std::cout, terminal_);
  }

 private:
  Terminal terminal_ = Terminal::standard_output();
  Table table_{{{"", Table::Align::Left}, {"", Table::Align::Wrap}}, 2};
};

// What has no number comes last.
unsigned place_in_course(const BuiltinConfig& config) {
  return config.lesson_number().value_or(std::numeric_limits<unsigned>::max());
}

void list_builtin(bool lessons, std::string_view title) {
  std::vector<BuiltinConfig> configs = builtin_configs();
  std::stable_sort(configs.begin(), configs.end(),
                   [](const auto& a, const auto& b) { return place_in_course(a) < place_in_course(b); });
  Listing listing;
  for (const BuiltinConfig& config : configs) {
    if (config.is_lesson() == lessons) listing.add(config.name(), config.summary());
  }
  listing.print(title);
}

void list_presets() { list_builtin(false, "Presets, for `mmusim run NAME` or `extends: NAME`:"); }
void list_lessons() { list_builtin(true, "Lessons, for `mmusim run NAME` or `mmusim run NUMBER`:"); }

std::string hardware_for(os::Needs needs) {
  Names parts;
  if (needs & os::kNeedsFuture) parts.emplace_back("knowledge of the future");
  if (needs & os::kNeedsEveryReference) parts.emplace_back("hardware that reports every reference");
  if (needs & os::kNeedsReferenced) parts.emplace_back("the reference bit");
  if (needs & os::kNeedsDirty) parts.emplace_back("the dirty bit");
  if (needs & os::kNeedsTicks) parts.emplace_back("a timer");
  return parts.empty() ? "no hardware" : join_names(parts, "and");
}

std::string hardware_for(const os::PolicyInfo& policy) {
  const os::Needs usual = os::needs_of(os::Choice(policy)), further = policy.needs & ~usual;
  return hardware_for(usual) + (further == 0 ? "" : "; with some options, also " + hardware_for(further));
}

template <class Info>
void list_choices(const std::vector<Info>& table, std::string_view title) {
  Listing listing;
  for (const Info& row : table) {
    listing.add_gap();
    listing.add(row.name, row.summary);
    if (!row.aliases.empty()) listing.add_detail("Also called", join_names(row.aliases));
    if constexpr (std::is_same_v<Info, os::PolicyInfo>) listing.add_detail("Needs", hardware_for(row));
    listing.add_options(row.options);
  }
  listing.print(title);
}

void list_policies() {
  list_choices(os::policies(), "Policies, for `--policy NAME` and `--set os.policy.OPTION=VALUE`:");
}

void list_allocations() {
  list_choices(os::allocations(),
               "Allocations, for `--set os.allocation=NAME` and `--set os.allocation.OPTION=VALUE`:");
}

void list_patterns() {
  list_choices(patterns(), "Patterns, for `--set workload.pattern=NAME` and `--set workload.OPTION=VALUE`:");
}

void list_formats() {
  Listing traces, tables;
  for (const TraceFormatInfo& format : trace_formats()) {
    traces.add(format.name, format.summary);
    if (!format.sample.empty()) traces.add_detail("A record", format.sample);
  }
  traces.print("Trace formats, for `--format NAME`:");
  std::cout << '\n';
  for (const hw::PteFormatInfo& format : hw::pte_formats()) tables.add(format.name, format.summary);
  tables.print("Page-table formats, for `--set mmu.format=NAME`:");
}

void list_keys() {
  Listing listing;
  for (const KeyRow& row : key_rows()) {
    const bool is_heading = row.key->type == Key::Type::Section && !row.key->optional;
    if (!row.key->children.empty() && row.path == row.key->name) listing.add_gap();
    listing.add(row.path, describe_meaning(row) + (is_heading ? "" : ' ' + listing.values_of(*row.key)));
  }
  listing.print("Keys, for a YAML file or `--set KEY=VALUE`:");
}

struct Topic {
  std::string_view name;
  void (*print)();
};

constexpr std::array<Topic, 7> kTopics = {{{"presets", list_presets},
                                           {"lessons", list_lessons},
                                           {"policies", list_policies},
                                           {"allocations", list_allocations},
                                           {"formats", list_formats},
                                           {"patterns", list_patterns},
                                           {"keys", list_keys}}};

int list(const Arguments& arguments) {
  const std::string& typed = arguments.operands().front();
  for (const Topic& topic : kTopics) {
    if (!same_name(topic.name, typed)) continue;
    if (!arguments.has("markdown")) {
      topic.print();
    } else if (topic.name == "keys") {
      std::cout << key_table_in_markdown();
    } else {
      throw hw::InputError("--markdown goes only with `mmusim list keys`; leave it out");
    }
    return kExitDone;
  }
  throw hw::InputError(unknown_name("list", typed, arguments.command().operands.choices));
}

}  // namespace

Command list_command() {
  Names topics;
  for (const Topic& topic : kTopics) topics.push_back(topic.name);
  return {"list",
          "name the presets, lessons, policies, allocations, formats, patterns or keys",
          {"presets|lessons|policies|allocations|formats|patterns|keys", 1, 1, topics},
          "Describes what is built in, with the options of each and their defaults.",
          {{"Flags", {{"markdown", "", "print the keys as the manual's table"}}}},
          {{"Each policy's options, and the hardware that it needs", "mmusim list policies"},
           {"Everything that a config can say", "mmusim list keys"}},
          list};
}

}  // namespace mmusim::sim
