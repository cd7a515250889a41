#pragma once

#include "os/core.h"

// The work that some MMUs leave to the kernel, for pages that are resident.
namespace mmusim::os {

// With `refill: software`, it loads the TLB from the page table. With `ad_bits: software`, it sets R or D. The result
// is then Fault::None, or why the entry does not allow the access. Any other kind of fault comes back as it is.
MMUSIM_APART hw::Fault help_mmu(Core& core, Process& process, Page page, Access access, hw::Fault fault);

}  // namespace mmusim::os
