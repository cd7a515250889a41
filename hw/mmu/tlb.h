#pragma once

#include <deque>
#include <systemc>
#include <vector>

#include "hw/counters.h"
#include "hw/pte/format.h"
#include "hw/support/probe.h"
#include "hw/support/set_associative.h"

namespace mmusim::hw {

struct WalkResult;

// What a TLB remembers of a page. It caches D but not R: an entry exists only because a walk has set R.
struct Translation {
  std::uint64_t frame_number = 0;  // In pages of the entry's size. Another platform's memory may lie anywhere.
  Rights serves = 0;               // The accesses that need no walk. A write is one only if D is set.
  bool dirty = false;
  std::uint8_t size_bits = 0;  // log2 of the size that the entry covers, or 0 for the configured page size.
  bool global = false;         // It serves every process.
  // A host with small pages cuts a guest's large page into pieces. This is then log2 of the size of that page.
  std::uint8_t piece_of_bits = 0;

  static Translation of(std::uint64_t frame_number, Rights rights, bool dirty) {
    return {frame_number, static_cast<Rights>(dirty ? rights : rights & ~kMayWrite), dirty};
  }
  Frame frame() const { return Frame{static_cast<std::uint32_t>(frame_number)}; }
  bool is_ordinary() const { return size_bits == 0 && !global; }
};

// An entry covers a whole leaf, whatever its size. Pages of a size that has no array of its own share the main array.
// All the arrays are searched at once.
class Tlb final : public sc_core::sc_module {
 public:
  using Entries = SetAssociative<Translation>;
  using Way = Entries::Way;

  // `page_bits` is the configured page size.
  Tlb(const sc_core::sc_module_name& name, TlbKind kind, const TlbConfig& config, unsigned page_bits,
      std::uint64_t seed, const Probe& probe);

  TlbKind level() const { return kind_; }
  bool has_entries() const { return entries_.entries() > 0; }
  bool has_asids() const { return has_asids_; }
  Cycles latency() const { return latency_; }

  // The entry that covers an address, which now counts as used, or null.
  const Translation* look_up(Asid process, VirtualAddress address) {
    const Translation* entry = look_up_ordinary(page_at(process, address));
    return entry || !has_other_shapes() ? entry : look_up_other(process, address);
  }
  // log2 of the size that an entry covers.
  unsigned bits_of(const Translation& entry) const { return entry.size_bits == 0 ? page_bits_ : entry.size_bits; }
  // Where an entry that covers the address puts it.
  PhysicalAddress physical(const Translation& entry, VirtualAddress address) const {
    return PhysicalAddress{entry.frame_number << bits_of(entry) | (address.value & low_bits(bits_of(entry)))};
  }
  // The entry for what a walk has found.
  Translation entry_for(const WalkResult& walk) const;

  // A page that has an entry keeps it, and its age.
  void fill(Asid process, VirtualAddress address, const Translation& translation);

  // Drops every entry that came from the leaf that maps this page, global or not.
  void invalidate(PageId page) {
    if (has_other_shapes_ || has_pieces_ || probe_) return invalidate_every_shape(page);
    entries_.erase(page);
  }

  // Drops every entry, or one process's entries that are not global.
  void flush(std::optional<Asid> process);
  void flush_all_but_global();

  void list_contents(std::vector<TlbContent>& contents);

  // The rest is for the fast path. An ordinary entry has the configured size and is not global.
  bool has_other_shapes() const { return has_other_shapes_; }
  Translation* look_up_ordinary(PageId page) {
    Way* way = entries_.use(page);
    return way ? &way->payload : nullptr;
  }
  [[gnu::noinline]] const Translation* look_up_other(Asid process, VirtualAddress address);
  // The place for the ordinary entry of a page that has just missed, in a run that nothing observes. The caller writes
  // it. The TLB must have entries.
  Translation& claim_after_miss(PageId page) { return entries_.claim(entries_.way_for(page), page); }
  // As look_up(), with no change.
  Way* find(Asid process, VirtualAddress address);
  // As in SetAssociative, for all the arrays together.
  std::uint64_t time() const;
  void advance_to(std::uint64_t time);

 private:
  // A kind of entry that has been filled at some time, and the array that holds it.
  struct Shape {
    unsigned size_bits;
    bool global;
    Entries* array;

    PageId key(Asid process, VirtualAddress address) const;
  };

  struct FurtherArray {
    unsigned page_bits;  // 0 for the main array.
    Entries entries;
  };

  PageId page_at(Asid process, VirtualAddress address) const { return {process, Page{address.value >> page_bits_}}; }
  const Shape& shape_of(const Translation& entry);
  Entries& array_for(unsigned size_bits);
  [[gnu::noinline]] void invalidate_every_shape(PageId page);
  void drop(Entries& array, Way& way);
  template <class Visit>
  void for_each_entry(Visit visit);
  TlbContent content_of(const Entries& array, const Way& way) const;

  TlbKind kind_;
  bool has_asids_;
  bool fill_is_a_use_;
  bool has_other_shapes_ = false;
  bool has_pieces_ = false;
  unsigned page_bits_;
  Cycles latency_;
  Entries entries_;  // The array for the configured page size.
  std::vector<Shape> shapes_;
  std::deque<FurtherArray> further_;
  const Probe& probe_;
};

}  // namespace mmusim::hw
