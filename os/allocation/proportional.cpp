#include "os/allocation/allocation.h"

namespace mmusim::os {
namespace {

class Proportional final : public Allocation {
 public:
  Counts quotas(std::uint32_t frames, const Counts& sizes) const override { return apportion(frames, sizes); }
  bool shares_among_residents() const override { return true; }
};

}  // namespace

AllocationInfo proportional_allocation() {
  return {"proportional",
          {},
          "quotas in proportion to the number of pages that each process touches",
          true,
          true,
          {},
          [](const Options&) -> std::unique_ptr<Allocation> { return std::make_unique<Proportional>(); }};
}

}  // namespace mmusim::os
