#pragma once

#include <optional>
#include <utility>
#include <vector>

#include "os/policy/policy.h"

namespace mmusim::os {

// Small numbers, such as frames, in order from the oldest to the newest, with every operation in O(1).
//
// It is a doubly linked ring in one array: item i is node i + 1, and node 0 joins the two ends, so that linking
// and unlinking need no branch.
template <class Item>
class IndexList {
 public:
  std::uint32_t size() const { return size_; }
  bool empty() const { return size_ == 0; }
  bool contains(Item item) const { return node_of(item) < nodes_.size() && nodes_[node_of(item)].newer != kAbsent; }

  Item oldest() const { return item_of(nodes_[kEnds].newer); }
  Item newest() const { return item_of(nodes_[kEnds].older); }
  std::optional<Item> newer_than(Item item) const {
    const std::uint32_t newer = nodes_[node_of(item)].newer;
    return newer == kEnds ? std::nullopt : std::optional(item_of(newer));
  }

  void push_newest(Item item) { insert(node_of(item), nodes_[kEnds].older, kEnds); }
  void push_oldest(Item item) { insert(node_of(item), kEnds, nodes_[kEnds].newer); }

  void move_to_newest(Item item) {
    unlink(node_of(item));
    link(node_of(item), nodes_[kEnds].older, kEnds);
  }

  // The same for each in turn. Only an item's last move matters, so in a long run the others are left out.
  void move_each_to_newest(Span<Item> items) {
    constexpr std::size_t kLongRun = 32;
    if (items.size() < kLongRun) {
      for (const Item item : items) move_to_newest(item);
      return;
    }
    for (std::size_t left = keep_last_of_each(items); left-- > 0;) {
      move_to_newest(latest_first_[left]);
      seen_[latest_first_[left].value] = 0;
    }
  }

  // False if the item was not in the list.
  bool remove(Item item) {
    if (!contains(item)) return false;
    take(item);
    return true;
  }

  Item pop_oldest() { return take(oldest()); }
  // The same for a victim. It also tells the simulator which frame is likely to be the next one.
  Item pop_oldest(FrameBits& frames) {
    const Item victim = pop_oldest();
    frames.expect(oldest());
    return victim;
  }
  Item pop_newest() { return take(newest()); }

  std::vector<Item> oldest_first() const {
    std::vector<Item> items;
    items.reserve(size_);
    for (std::uint32_t node = nodes_[kEnds].newer; node != kEnds; node = nodes_[node].newer) {
      items.push_back(item_of(node));
    }
    return items;
  }

  std::vector<Item> newest_first() const {
    const std::vector<Item> items = oldest_first();
    return {items.rbegin(), items.rend()};
  }

 private:
  static constexpr std::uint32_t kEnds = 0;
  static constexpr std::uint32_t kAbsent = ~0U;

  struct Node {
    std::uint32_t older = kAbsent;
    std::uint32_t newer = kAbsent;
  };

  static std::uint32_t node_of(Item item) { return item.value + 1; }
  static Item item_of(std::uint32_t node) { return Item{node - 1}; }

  std::size_t keep_last_of_each(Span<Item> items) {
    seen_.resize(nodes_.size());
    if (latest_first_.size() < items.size()) latest_first_.resize(items.size());
    std::size_t kept = 0;
    for (std::size_t at = items.size(); at-- > 0;) {
      const Item item = items.first[at];
      latest_first_[kept] = item;
      kept += 1 - std::exchange(seen_[item.value], 1);
    }
    return kept;
  }

  void link(std::uint32_t node, std::uint32_t older, std::uint32_t newer) {
    nodes_[node] = {older, newer};
    nodes_[older].newer = node;
    nodes_[newer].older = node;
  }

  void unlink(std::uint32_t node) {
    const std::uint32_t older = nodes_[node].older;
    const std::uint32_t newer = nodes_[node].newer;
    nodes_[older].newer = newer;
    nodes_[newer].older = older;
  }

  void insert(std::uint32_t node, std::uint32_t older, std::uint32_t newer) {
    if (node >= nodes_.size()) nodes_.resize(node + std::size_t{1});
    link(node, older, newer);
    ++size_;
  }

  Item take(Item item) {
    unlink(node_of(item));
    nodes_[node_of(item)] = Node{};
    --size_;
    return item;
  }

  std::vector<Node> nodes_{Node{kEnds, kEnds}};
  std::uint32_t size_ = 0;
  std::vector<Item> latest_first_;
  std::vector<std::uint16_t> seen_;  // By item. All zero between calls.
};

using FrameList = IndexList<Frame>;

}  // namespace mmusim::os
