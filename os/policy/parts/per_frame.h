#pragma once

#include <vector>

#include "os/types.h"

namespace mmusim::os {

// A value for each frame. It grows as frames come into use, so a huge memory costs only what is touched.
template <class T>
class PerFrame {
 public:
  // Makes room for the frame, which invalidates references to other frames' values.
  T& operator[](Frame frame) {
    if (frame.value >= cells_.size()) cells_.resize(frame.value + std::size_t{1});
    return cells_[frame.value].value;
  }

  // Only for a frame that has been written.
  const T& operator[](Frame frame) const { return cells_[frame.value].value; }

 private:
  struct Cell {  // The wrapper keeps std::vector<bool> away.
    T value{};
  };

  std::vector<Cell> cells_;
};

}  // namespace mmusim::os
