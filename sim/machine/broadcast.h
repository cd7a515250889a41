#pragma once

#include <algorithm>
#include <vector>

#include "os/events.h"

namespace mmusim::sim {

// Several observers as one. Each is told what it has asked for, whatever the others want.
class Broadcast final : public os::Observer {
 public:
  explicit Broadcast(const std::vector<os::Observer*>& observers) {
    for (os::Observer* observer : observers) add(*observer);
  }

  void add(os::Observer& observer) { members_.push_back({&observer}); }

  os::Observer* as_one() {
    if (members_.empty()) return nullptr;
    return members_.size() == 1 ? members_.front().observer : this;
  }

  void on_start(const os::MachineView& machine) override {
    for (const Member& member : members_) member.observer->on_start(machine);
  }
  void on_finish(hw::Cycles cycle) override {
    for (const Member& member : members_) member.observer->on_finish(cycle);
  }

  void on_hardware(hw::Cycles cycle, const hw::Event& event) override {
    const bool of_disk =
        std::holds_alternative<hw::event::DiskStart>(event) || std::holds_alternative<hw::event::DiskDone>(event);
    for (const Member& member : members_) {
      if (of_disk ? member.follows_kernel() : member.interest.every_event) member.observer->on_hardware(cycle, event);
    }
  }
  void on_kernel(hw::Cycles cycle, const os::Event& event) override {
    for (const Member& member : members_) {
      if (member.follows_kernel()) member.observer->on_kernel(cycle, event);
    }
  }
  void on_space(hw::Cycles cycle, const os::SpaceEvent& event) override {
    for (const Member& member : members_) {
      if (member.follows_kernel()) member.observer->on_space(cycle, event);
    }
  }
  void on_remark(hw::Cycles cycle, const os::Remark& remark) override {
    for (const Member& member : members_) {
      if (member.interest.every_event) member.observer->on_remark(cycle, remark);
    }
  }
  void on_references(const os::FinishedReferences& batch) override {
    for (const Member& member : members_) {
      if (member.interest.references || member.interest.costs) member.observer->on_references(batch);
    }
  }

  os::Interest on_pause(hw::Cycles cycle, std::uint64_t finished) override {
    os::Interest all{false};
    all.searches = all.disk = false;
    for (Member& member : members_) {
      os::Interest& own = member.interest;
      if (finished == 0 || finished >= own.until) own = member.observer->on_pause(cycle, finished);
      all.every_event |= own.every_event;
      all.kernel_events |= own.kernel_events;
      all.costs |= own.costs;
      all.until = std::min(all.until, own.until);
      all.references |= own.references;
      all.searches |= own.kernel_events && own.searches;
      all.disk |= own.kernel_events && own.disk;
    }
    return all;
  }

 private:
  struct Member {
    os::Observer* observer;
    os::Interest interest{};

    bool follows_kernel() const { return interest.every_event || interest.kernel_events; }
  };

  std::vector<Member> members_;
};

}  // namespace mmusim::sim
