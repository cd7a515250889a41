#include "sim/experiment/checks.h"

#include <stdexcept>

#include "hw/error.h"
#include "sim/config/value.h"

namespace mmusim::sim {

void check_before_run(const Config& config) {
  try {
    check_runnable(config);
  } catch (const hw::InputError& error) {
    // The message starts with the key. A default has no place of its own, so its section stands in.
    const std::string_view message = error.what();
    std::string_view key = message.substr(0, message.find(':'));
    for (; key.find('.') != key.npos; key = key.substr(0, key.rfind('.'))) {
      const Value* culprit = config.resolved->find_path(key);
      if (culprit && !culprit->origin().is_default()) throw hw::InputError(culprit->origin().place(message));
    }
    throw;
  }
}

void check_after_run(const Result& result) {
  if (!result.verification || result.verification->mismatches == 0) return;
  throw std::runtime_error("--verify found wrong bytes. The first: " + result.verification->first_mismatch);
}

}  // namespace mmusim::sim
