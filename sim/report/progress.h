#pragma once

#include <chrono>
#include <cstdint>
#include <optional>
#include <string>

namespace mmusim::sim {

// A bar on standard error, if that is a terminal and the work lasts long enough to need one. It erases itself.
class ProgressBar {
 public:
  explicit ProgressBar(std::string noun);  // What is counted, in the singular: "reference".
  ~ProgressBar() { erase(); }
  ProgressBar(const ProgressBar&) = delete;
  ProgressBar& operator=(const ProgressBar&) = delete;

  // `done` is the share of the work, if that is known. Call it as often as is convenient.
  void update(std::uint64_t count, std::optional<double> done);

  // Clears the line for other text, if a bar is on it.
  static void erase();

 private:
  using Clock = std::chrono::steady_clock;

  std::string noun_;
  bool visible_;
  Clock::time_point start_ = Clock::now();
  Clock::time_point next_drawing_;
};

}  // namespace mmusim::sim
