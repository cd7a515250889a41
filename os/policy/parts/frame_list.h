#pragma once

#include <optional>
#include <vector>

#include "os/types.h"

namespace mmusim::os {

// Frames in order, from the oldest to the newest, with every operation in O(1).
//
// It is a doubly linked ring in one array: frame f is node f + 1, and node 0 joins the two ends, so that linking
// and unlinking need no branch.
class FrameList {
 public:
  std::uint32_t size() const { return size_; }
  bool empty() const { return size_ == 0; }
  bool contains(Frame frame) const { return node_of(frame) < nodes_.size() && nodes_[node_of(frame)].newer != kAbsent; }

  Frame oldest() const { return frame_of(nodes_[kEnds].newer); }
  Frame newest() const { return frame_of(nodes_[kEnds].older); }
  std::optional<Frame> newer_than(Frame frame) const {
    const std::uint32_t newer = nodes_[node_of(frame)].newer;
    return newer == kEnds ? std::nullopt : std::optional(frame_of(newer));
  }

  void push_newest(Frame frame) { insert(node_of(frame), nodes_[kEnds].older, kEnds); }
  void push_oldest(Frame frame) { insert(node_of(frame), kEnds, nodes_[kEnds].newer); }

  void move_to_newest(Frame frame) {
    unlink(node_of(frame));
    link(node_of(frame), nodes_[kEnds].older, kEnds);
  }

  // False if the frame was not in the list.
  bool remove(Frame frame) {
    if (!contains(frame)) return false;
    take(frame);
    return true;
  }

  Frame pop_oldest() { return take(oldest()); }
  Frame pop_newest() { return take(newest()); }

  std::vector<Frame> oldest_first() const {
    std::vector<Frame> frames;
    frames.reserve(size_);
    for (std::uint32_t node = nodes_[kEnds].newer; node != kEnds; node = nodes_[node].newer) {
      frames.push_back(frame_of(node));
    }
    return frames;
  }

  std::vector<Frame> newest_first() const {
    const std::vector<Frame> frames = oldest_first();
    return {frames.rbegin(), frames.rend()};
  }

 private:
  static constexpr std::uint32_t kEnds = 0;
  static constexpr std::uint32_t kAbsent = ~0U;

  struct Node {
    std::uint32_t older = kAbsent;
    std::uint32_t newer = kAbsent;
  };

  static std::uint32_t node_of(Frame frame) { return frame.value + 1; }
  static Frame frame_of(std::uint32_t node) { return Frame{node - 1}; }

  void link(std::uint32_t node, std::uint32_t older, std::uint32_t newer) {
    nodes_[node] = {older, newer};
    nodes_[older].newer = node;
    nodes_[newer].older = node;
  }

  void unlink(std::uint32_t node) {
    const Node links = nodes_[node];
    nodes_[links.older].newer = links.newer;
    nodes_[links.newer].older = links.older;
  }

  void insert(std::uint32_t node, std::uint32_t older, std::uint32_t newer) {
    if (node >= nodes_.size()) nodes_.resize(node + std::size_t{1});
    link(node, older, newer);
    ++size_;
  }

  Frame take(Frame frame) {
    unlink(node_of(frame));
    nodes_[node_of(frame)] = Node{};
    --size_;
    return frame;
  }

  std::vector<Node> nodes_{Node{kEnds, kEnds}};
  std::uint32_t size_ = 0;
};

}  // namespace mmusim::os
