#include "os/allocation/allocation.h"

namespace mmusim::os {

// No quotas and no releases, which is what the base class does.
AllocationInfo global_allocation() {
  return {"global", {}, "any unlocked frame can be the victim, whoever owns it",      false,
          false,    {}, [](const Options&) { return std::make_unique<Allocation>(); }};
}

}  // namespace mmusim::os
