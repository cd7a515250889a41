#include "tests/soak/key_coverage.h"

#include <fmt/format.h>

namespace mmusim::test {
namespace {

using sim::Key;

// Enough of a value to tell it from others.
std::string spelling(const sim::Value* value) {
  if (!value) return "unset";
  std::string text = value->text().substr(0, 100);
  for (const sim::Value::Entry& entry : value->entries()) text += entry.value.text().substr(0, 100) + ',';
  return text;
}

// `processes` is a list of sections with the keys of `workload`, so the two count as one.
const Key& counted_as(const Key& key) {
  return key.name == "processes" ? *sim::config_keys().find_child("workload") : key;
}

}  // namespace

void KeyCoverage::note_section(const Key& section, const sim::Value& value) {
  for (const Key* key : section.keys_in_force(value)) {
    const sim::Value* given = value.find(key->name);
    values_[key].insert(spelling(given));
    if (given && given->is_map()) note_section(*key, *given);
    if (!given || !given->is_list()) continue;
    for (const sim::Value::Entry& item : given->entries()) {
      if (item.value.is_map()) note_section(counted_as(*key), item.value);
    }
  }
}

std::vector<std::string> KeyCoverage::gaps() const {
  std::vector<std::string> gaps;
  for (const Key& key : sim::config_keys().children) {
    if (&counted_as(key) == &key) find_gaps(key, std::string(key.name), gaps);
  }
  return gaps;
}

void KeyCoverage::find_gaps(const Key& key, const std::string& path, std::vector<std::string>& gaps) const {
  const auto found = values_.find(&key);
  const std::set<std::string> values = found == values_.end() ? std::set<std::string>() : found->second;
  std::vector<std::string_view> unused;
  for (const Key::Word& word : key.words) {
    if (values.count(std::string(word.name)) == 0) unused.push_back(word.name);
  }
  if (values.size() < 2 && (key.type != Key::Type::Section || key.optional)) {
    gaps.push_back(path);
  } else if (!unused.empty()) {
    gaps.push_back(fmt::format("{} = {}", path, fmt::join(unused, ", ")));
  }

  for (const Key& child : key.children) find_gaps(child, fmt::format("{}.{}", path, child.name), gaps);
  for (const Key::Variant& variant : key.variants) {
    const std::string_view choice = variant.word.empty() ? variant.selector : variant.word;
    for (const Key& child : variant.keys) find_gaps(child, fmt::format("{}({}).{}", path, choice, child.name), gaps);
  }
}

}  // namespace mmusim::test
