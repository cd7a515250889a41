#pragma once

#include <array>
#include <cstring>

#include "hw/mmu/tlb.h"

namespace mmusim::hw {

// The leaf that nearly every walk ends at: a user page with every right, just as a kernel wrote it but for R and D.
// One comparison recognises it, where the format's decode() would take it apart field by field.
class PlainLeaf {
 public:
  explicit PlainLeaf(const PteFormat& format) : flags_(format.leaf_for(PhysicalAddress{0}, true)) {
    const TableLayout& layout = format.layout();
    frame_shift_ = __builtin_ctzll(format.leaf_for(PhysicalAddress{1ULL << layout.page_bits}, true) ^ flags_);
    frame_field_ = layout.table_field & ~low_bits(frame_shift_);
    fixed_ = ~(frame_field_ | (format.after(Access::Write, flags_) ^ flags_));
    flags_ &= fixed_;
    clean_ = layout.clean;
    dirty_field_ = layout.dirty | layout.clean;
  }

  bool matches(std::uint64_t entry) const { return (entry & fixed_) == flags_; }
  std::uint64_t frame_number(std::uint64_t entry) const { return (entry & frame_field_) >> frame_shift_; }

  // Writes the TLB's entry for such a leaf. To copy a whole pattern is quicker than to set each small field.
  void translate(std::uint64_t entry, Translation& translation) const {
    const std::uint64_t frame = frame_number(entry);
    std::memcpy(&translation, &patterns_[(entry & dirty_field_) != clean_], sizeof translation);
    translation.frame_number = frame;
  }

 private:
  std::uint64_t flags_;
  std::uint64_t frame_shift_;
  std::uint64_t frame_field_;
  std::uint64_t fixed_;
  std::uint64_t dirty_field_;
  std::uint64_t clean_;
  std::array<Translation, 2> patterns_{Translation::of(0, kAllRights, false), Translation::of(0, kAllRights, true)};
};

}  // namespace mmusim::hw
