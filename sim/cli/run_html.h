#pragma once

#include "sim/cli/run.h"

namespace mmusim::sim {

// `run --html FILE`: records the run, and one more for each further policy of `--policy a,b`, into a replay page.
void attach_html(Run& run);

}  // namespace mmusim::sim
