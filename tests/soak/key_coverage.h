#pragma once

#include <map>
#include <set>
#include <string>
#include <vector>

#include "sim/config/key.h"

namespace mmusim::test {

// Notes the values that each config key has had, so that a key which the random machines never vary shows up.
class KeyCoverage {
 public:
  void note(const sim::Value& resolved) { note_section(sim::config_keys(), resolved); }

  // The keys that never had two values, and the choices of a key that were never made. To be unset is a value too.
  std::vector<std::string> gaps() const;

 private:
  void note_section(const sim::Key& section, const sim::Value& value);
  void find_gaps(const sim::Key& key, const std::string& path, std::vector<std::string>& gaps) const;

  std::map<const sim::Key*, std::set<std::string>> values_;
};

}  // namespace mmusim::test
