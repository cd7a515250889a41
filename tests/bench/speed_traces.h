#pragma once

#include <string>

namespace mmusim::bench {

constexpr double kSpeedTraceLength = 20'000'000;

// Writes NAME.oracleGeneral.bin and NAME.txt, a page a line, in the current folder unless they are there.
//   local: a window of 64 pages that slides over 4,096, with every other reference a repeat
//   zipf:  4,096 pages, the kth most popular used in proportion to 1/k
//   large: the same over 2 million pages
void provide_speed_trace(const std::string& name);

}  // namespace mmusim::bench
