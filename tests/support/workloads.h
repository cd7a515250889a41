#pragma once

#include <fmt/core.h>

#include <string>
#include <vector>

#include "hw/error.h"
#include "sim/workload/workload.h"

namespace mmusim::test {

inline std::vector<hw::Reference> read_all(sim::Workload& workload) {
  std::vector<hw::Reference> references;
  const auto source = workload.open();
  for (auto batch = source->next_batch(); !batch.empty(); batch = source->next_batch()) {
    references.insert(references.end(), batch.begin(), batch.end());
  }
  return references;
}

// Each reference as its access, its address in hex, and any process but 0: "Ra010 Wb010@1 I400".
inline std::string spell(sim::Workload& workload) {
  std::string text;
  for (const hw::Reference& reference : read_all(workload)) {
    text += fmt::format("{}{}{:x}", text.empty() ? "" : " ", "RWI"[static_cast<int>(reference.access)],
                        reference.address.value);
    if (reference.process != 0) text += fmt::format("@{}", reference.process);
  }
  return text;
}

// The message of the hw::InputError that `work` throws.
template <class Work>
std::string refusal_of(const Work& work) {
  try {
    work();
  } catch (const hw::InputError& error) {
    return error.what();
  }
  return "accepted";
}

inline std::string repeated(const std::string& text, std::size_t times) {
  std::string all;
  while (times-- > 0) all += text;
  return all;
}

}  // namespace mmusim::test
