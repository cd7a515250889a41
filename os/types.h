#pragma once

#include "hw/types.h"

namespace mmusim::os {

using hw::Access;
using hw::Asid;
using hw::Cycles;
using hw::Frame;
using hw::Page;
using hw::PageId;
using hw::PhysicalAddress;
using hw::Span;
using hw::SwapSlot;
using hw::VirtualAddress;

// The bits of a resident page, as they stand in its PTE.
struct PageBits {
  bool referenced = false;
  bool dirty = false;
};

enum class LoadCause : std::uint8_t { Fault, Preload, ReadAhead };

}  // namespace mmusim::os
