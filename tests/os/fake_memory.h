#pragma once

#include <stdexcept>

#include "hw/support/flat_map.h"
#include "os/policy/table.h"

namespace mmusim::test {

using Changes = std::vector<std::pair<std::string_view, os::OptionValue>>;

inline std::unique_ptr<os::Policy> policy_named(std::string_view name, const Changes& changes = {},
                                                const os::Future* future = nullptr) {
  os::Choice choice(*os::find_policy(name));
  for (const auto& [option, value] : changes) choice.options.set(option, value);
  return choice.info->make({choice.options, hw::Random(1, hw::Random::Stream::Policy), future});
}

// Frames and their bits with no machine around them, so that a test can call a policy in any order that the contract
// allows. It throws if the policy breaks its side.
class FakeMemory final : public os::FrameBits {
 public:
  enum class Use : std::uint8_t { Free, Withheld, Held };  // Withheld is locked or pinned.

  struct Slot {
    Use use = Use::Free;
    std::uint64_t page = 0;
    os::PageBits bits;
    bool cleaning = false;
  };

  FakeMemory(std::uint32_t frames, std::unique_ptr<os::Policy> policy) : limit(frames), policy_(std::move(policy)) {}

  std::uint32_t limit;
  std::vector<Slot> slots;
  std::uint64_t references = 0, faults = 0, inspections = 0, accesses = 0;
  std::vector<std::uint64_t> victims, cleaned;

  os::Policy& policy() { return *policy_; }
  os::PolicyState state() const { return policy_->state(*this); }
  static os::PageId id(std::uint64_t page) { return {0, os::Page{page}}; }
  std::size_t used() const { return slots.size() - free_.size(); }

  std::optional<os::Frame> frame_of(std::uint64_t page) const {
    const os::Frame* frame = frames_.find(page);
    return frame ? std::optional(*frame) : std::nullopt;
  }

  // One reference, as a lone process with no daemon makes it.
  void reference(std::uint64_t page, bool write = false) {
    if (const std::optional<os::Frame> frame = frame_of(page)) return hit(*frame, write);
    policy_->on_fault(*this, id(page));
    while (used() >= limit) evict_batch();
    finish_writes();
    load(take_frame(page), os::LoadCause::Fault, write);
  }

  void run(std::initializer_list<std::uint64_t> pages) {
    for (const std::uint64_t page : pages) reference(page);
  }

  void hit(os::Frame frame, bool write) {
    touch(frame, write);
    if (watcher_) watcher_->on_hits(*this, {&frame, &frame + 1});
  }

  os::Frame take_frame(std::uint64_t page) {
    if (free_.empty()) {
      free_.emplace_back(count());
      slots.emplace_back();
    }
    const os::Frame frame = free_.back();
    free_.pop_back();
    slots[frame.value] = {Use::Withheld, page, {}, false};
    return frames_[page] = frame;
  }

  void load(os::Frame frame, os::LoadCause cause, bool write = false) {
    if (cause == os::LoadCause::Fault) {
      touch(frame, write);
      ++faults;
    }
    slots[frame.value].use = Use::Held;
    policy_->on_load(*this, frame, id(slots[frame.value].page), cause);
  }

  void evict() { take_out(policy_->pick_victim(*this)); }

  void evict_batch() {
    std::vector<os::Frame> batch;
    policy_->pick_victims(*this, batch);
    if (batch.empty()) evict();
    for (const os::Frame victim : batch) take_out(victim);
  }

  void release(os::Frame frame) {
    if (slots[frame.value].use == Use::Held) policy_->on_release(*this, frame);
    set_free(frame);
  }

  void finish_writes() {
    for (const os::Frame frame : std::exchange(writing_, {})) slots[frame.value].cleaning = false;
  }

  std::uint32_t capacity() const override { return limit; }
  std::uint32_t count() const override { return static_cast<std::uint32_t>(slots.size()); }
  bool evictable(os::Frame frame) const override {
    return slots.at(frame.value).use == Use::Held && !slots[frame.value].cleaning;
  }

  os::PageBits inspect(os::Frame frame) override {
    ++inspections;
    return held(frame).bits;
  }

  std::optional<os::PageId> mapped_at(os::Frame frame) const override { return id(slots.at(frame.value).page); }

  std::vector<os::FoundPage> inspect_range(os::PageId first, std::uint32_t pages) override {
    inspections += pages;
    std::vector<os::FoundPage> found;
    for (std::uint64_t page = first.page.value; page < first.page.value + pages; ++page) {
      const std::optional<os::Frame> frame = frame_of(page);
      if (frame && slots[frame->value].use == Use::Held) found.push_back({*frame, slots[frame->value].bits});
    }
    return found;
  }

  void clear_referenced(os::Frame frame) override { held(frame).bits.referenced = false; }
  void clean_in_background(os::Frame frame) override { clean(frame); }

  void clean(os::Frame frame) override {
    if (!std::exchange(held(frame).bits.dirty, false)) throw std::logic_error("a clean page was cleaned");
    just_cleaned_.push_back(frame);
    cleaned.push_back(held(frame).page);
  }

  std::uint64_t virtual_time(os::Frame) const override { return references; }
  void spare(os::Frame, std::string_view) override {}
  void charge_accesses(std::uint64_t more) override { accesses += more; }

 private:
  void take_out(os::Frame victim) {
    if (!evictable(victim)) throw std::logic_error("the victim cannot be evicted");
    victims.push_back(slots[victim.value].page);
    for (const os::Frame frame : std::exchange(just_cleaned_, {})) {
      slots[frame.value].cleaning = true;
      writing_.push_back(frame);
    }
    set_free(victim);
  }

  Slot& held(os::Frame frame) {
    if (slots.at(frame.value).use != Use::Held) throw std::logic_error("the policy does not hold this frame");
    return slots[frame.value];
  }

  void touch(os::Frame frame, bool write) {
    ++references;
    slots[frame.value].bits = {true, slots[frame.value].bits.dirty || write};
  }

  void set_free(os::Frame frame) {
    frames_.erase(slots[frame.value].page);
    slots[frame.value] = {};
    free_.push_back(frame);
  }

  std::unique_ptr<os::Policy> policy_;
  os::WatchingPolicy* watcher_ = dynamic_cast<os::WatchingPolicy*>(policy_.get());
  hw::FlatMap<std::uint64_t, os::Frame> frames_;
  std::vector<os::Frame> free_, just_cleaned_, writing_;
};

}  // namespace mmusim::test
