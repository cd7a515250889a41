#include "sim/config/key.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "hw/error.h"
#include "sim/text/characters.h"
#include "sim/text/quantity.h"

namespace mmusim::sim {
namespace {

using Type = Key::Type;

const Key* find_key(const std::vector<Key>& keys, std::string_view typed) {
  const auto found = std::find_if(keys.begin(), keys.end(), [&](const Key& key) { return same_name(key.name, typed); });
  return found == keys.end() ? nullptr : &*found;
}

std::string spell_limit(double limit, Type type) {
  if (type == Type::Size) return spell_size(static_cast<std::uint64_t>(limit));
  int exponent = 0;
  if (limit > 0x1p16 && std::frexp(limit, &exponent) == 0.5) return fmt::format("2^{}", exponent - 1);
  return fmt::format("{}", limit);
}

std::string describe_range(const Key& key) {
  if (key.min == key.max) return ", so far only " + spell_limit(key.max, key.type);
  const std::string from = " from " + spell_limit(key.min, key.type);
  if (key.max < Key::kNoLimit) return from + " to " + spell_limit(key.max, key.type);
  return key.min > 0 || key.type == Type::Real ? from : "";
}

Type type_of(os::OptionSpec::Type type) {
  switch (type) {
    case os::OptionSpec::Type::Flag:
      return Type::Flag;
    case os::OptionSpec::Type::Count:
      return Type::Count;
    case os::OptionSpec::Type::Real:
      return Type::Real;
    case os::OptionSpec::Type::Word:
      return Type::Word;
    case os::OptionSpec::Type::CountList:
      break;
  }
  return Type::Counts;
}

std::string spell_option(const os::OptionValue& value) {
  if (const auto* flag = std::get_if<bool>(&value)) return *flag ? "true" : "false";
  if (const auto* count = std::get_if<std::uint64_t>(&value)) return std::to_string(*count);
  if (const auto* real = std::get_if<double>(&value)) return fmt::format("{}", *real);
  if (const auto* word = std::get_if<std::string>(&value)) return *word;
  return {};
}

}  // namespace

const Key::Word* Key::find_word(std::string_view typed) const {
  const std::string plain = plain_punctuation(typed);  // A name that is copied from a slide may have a no-break space.
  const auto is_typed = [&](std::string_view spelling) { return same_name(spelling, plain); };
  for (const Word& word : words) {
    if (is_typed(word.name) || std::any_of(word.aliases.begin(), word.aliases.end(), is_typed)) return &word;
  }
  return nullptr;
}

Names Key::word_names() const {
  Names names;
  for (const Word& word : words) names.push_back(word.name);
  return names;
}

const Key* Key::find_child(std::string_view typed) const {
  const Key* key = find_key(children, typed);
  for (auto variant = variants.begin(); !key && variant != variants.end(); ++variant) {
    key = find_key(variant->keys, typed);
  }
  return key;
}

bool Key::has_rival_in(const Value& section, const Key& child) const {
  if (child.rivalry.empty()) return false;
  return std::any_of(section.entries().begin(), section.entries().end(), [&](const Value::Entry& entry) {
    const Key* other = find_child(entry.key);
    return other && other->rivalry == child.rivalry && other->name != child.name;
  });
}

bool Key::is_chosen(const Variant& variant, const Value& section) const {
  const Key& selector = *find_child(variant.selector);
  const Value* given = section.find(selector.name);
  if (variant.word.empty()) return given != nullptr;
  if (!given) return selector.fallback == variant.word && !has_rival_in(section, selector);
  const Word* word = selector.find_word(trimmed(given->text()));
  return word && word->name == variant.word;
}

std::vector<const Key*> Key::keys_in_force(const Value& section) const {
  std::vector<const Key*> keys;
  keys.reserve(children.size());
  for (const Key& child : children) {
    keys.push_back(&child);
    const auto chosen = std::find_if(variants.begin(), variants.end(), [&](const Variant& variant) {
      return variant.selector == child.name && !variant.keys.empty() && is_chosen(variant, section);
    });
    if (chosen == variants.end()) continue;
    for (const Key& key : chosen->keys) keys.push_back(&key);
  }
  return keys;
}

Key option_key(const os::OptionSpec& option) {
  Key key{option.name, type_of(option.type), spell_option(option.fallback), option.help, option.min, option.max};
  for (const std::string_view word : option.words) key.words.push_back({word});
  return key;
}

std::string describe_values(const Key& key) {
  switch (key.type) {
    case Type::Flag:
    case Type::WholeMachine:
      return "true or false";
    case Type::Count:
      return "a whole number" + describe_range(key);
    case Type::Real:
      return "a number" + describe_range(key);
    case Type::Size:
      return "a size" + describe_range(key);
    case Type::Time:
      return "a time";
    case Type::Period:
      return key.words.empty() ? "a time, or N refs" : "a time, N refs, or " + join_names(key.word_names());
    case Type::Frequency:
      return "a frequency from 1Hz to 1THz";
    case Type::Bandwidth:
      return "a bandwidth";
    case Type::Word:
      return join_names(key.word_names());
    case Type::Text:
      return "text";
    case Type::Path:
      return "a path";
    case Type::Pages:
      return "text or a list";
    case Type::Preload:
      return "pages, or a list of sections";
    case Type::Counts:
      return "a list of whole numbers" + describe_range(key);
    case Type::Section:
      return key.optional ? "a section, true or false" : "a section";
    case Type::Sections:
      return fmt::format("a list of up to {} sections", key.max);
    case Type::Extends:
      return "a name or a path, or a list of them";
    case Type::Sweep:
      break;
  }
  return "a map from keys to lists";
}

std::string KeyPath::text() const {
  if (!parent) return {};
  const std::string above = parent->text();
  if (name.empty()) return fmt::format("{}[{}]", above, index);
  return fmt::format("{}{}{}", above, above.empty() ? "" : ".", name);
}

void KeyPath::fail(const Value& value, std::string_view message) const {
  throw hw::InputError(fmt::format("{}: {}", value.origin().place(text()), message));
}

}  // namespace mmusim::sim
