#include "os/allocation/allocation.h"

namespace mmusim::os {
namespace {

class Equal final : public Allocation {
 public:
  Counts quotas(std::uint32_t frames, const Counts& sizes) const override {
    return apportion(frames, Counts(sizes.size(), 1));
  }
  bool shares_among_residents() const override { return true; }
};

}  // namespace

AllocationInfo equal_allocation() {
  return {"equal",
          {"local"},
          "each process has the same quota, and replaces its own pages",
          true,
          false,
          {},
          [](const Options&) -> std::unique_ptr<Allocation> { return std::make_unique<Equal>(); }};
}

}  // namespace mmusim::os
