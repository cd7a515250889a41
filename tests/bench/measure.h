#pragma once

#include <string>
#include <vector>

namespace mmusim::bench {

using Words = std::vector<std::string>;

// A whole process, from exec to exit.
struct Measurement {
  double cpu_seconds = 0;  // User and system, all threads.
  double wall_seconds = 0;
  double peak_mib = 0;
  std::string output;
};

// Throws if the command fails.
Measurement measure(const Words& command);

struct Comparison {
  Measurement first, second;  // The run of median CPU time of each.
  double ratio = 0;           // The median of first's CPU time over second's, round by round.
};

// Runs the two in turn, so that whatever else the computer is doing slows both alike.
Comparison compare(const Words& first, const Words& second, int rounds = 5);

// The number that follows `label` in a program's output.
double number_after(const std::string& output, const std::string& label);

// Splits at spaces.
Words words_of(const std::string& text);

}  // namespace mmusim::bench
