#pragma once

#include <functional>
#include <map>
#include <set>
#include <vector>

#include "os/paging/home.h"
#include "os/paging/page_tables.h"
#include "os/paging/region_map.h"
#include "os/program.h"

namespace mmusim::os {

struct Core;

// The bits that an access leaves set.
constexpr PageBits bits_for(Access access) { return {true, access == Access::Write}; }

// What the kernel finds out about a page that is not mapped.
struct Location {
  Mapping mapping;
  Home home;
  std::optional<SwapSlot> slot;  // Its copy in swap, if it has one.
  bool zeros = false;            // It has never held anything, so there is nothing to read.
  bool shared = false;           // Other mappings may lead to the same page.
};

// One process's view of memory: its regions and its page table.
//
// This is the only code that changes a PTE, and it drops the TLB's copy whenever that would now be wrong.
class AddressSpace {
 public:
  // If its pages will never be listed, it need not keep track of them.
  AddressSpace(Core& core, Asid process, const Program& program, bool listed)
      : core_(core), process_(process), program_(program), listed_(listed) {}

  RegionMap& regions() { return regions_; }
  const RegionMap& regions() const { return regions_; }
  bool listed() const { return listed_; }
  std::uint32_t resident() const { return resident_; }

  bool read_only(Page page) const {
    if (program_.read_only.contains(page)) return true;
    const Region* region = regions_.find(page);
    return region && region->read_only;
  }
  bool forbids(Page page, Access access) const {
    return program_.unmapped.contains(page) || (access == Access::Write && read_only(page));
  }

  // The page's PTE. The tables on the way are made if they are missing. It must not be part of a huge page.
  Mapping entry_of(Page page);
  // Finds a page that is not mapped, from its invalid PTE and its region.
  void locate(Page page, Location& location);  // It sets every field.
  Location locate(Page page) {
    Location location;
    locate(page, location);
    return location;
  }

  // The entries between two pages that are valid or hold a swap slot. The time goes with the tables, not the range.
  MMUSIM_APART std::vector<Mapping> used_entries(Page first, Page last) const;
  MMUSIM_APART bool has_used_entry(Page first, Page last) const;

  // Makes an invalid PTE valid, with these bits.
  void map(Mapping mapping, Frame frame, bool writable, PageBits bits = {});
  // Makes a valid PTE invalid. It then holds the page's swap slot, if one is given.
  void unmap(Mapping mapping, std::optional<SwapSlot> slot);
  // Changes the slot that an invalid PTE holds.
  void set_slot(Mapping mapping, std::optional<SwapSlot> slot);

  // These change a valid PTE, if it needs the change. `frame` is only for the event.
  void set_writable(Mapping mapping, Frame frame, bool writable);
  void set_bits(Mapping mapping, Frame frame, PageBits bits);
  void clear_referenced(Mapping mapping, Frame frame);
  void clear_dirty(Mapping mapping, Frame frame);
  // After a bit fault: sets the bits that the access needs, and drops the TLB entry that lacks them.
  void set_bits_after_fault(Mapping mapping, Frame frame, Access access);

  // A huge page is one leaf at an upper level. None of its range may be in use.
  MMUSIM_RARE Mapping map_huge(Page first, unsigned level, Frame frame);
  MMUSIM_RARE void unmap_huge(Mapping mapping, unsigned level);

  // The process has ended. Its pages need no invalidation each, since all its TLB entries then go at once.
  void close(const std::function<void()>& drop_pages);

 private:
  static constexpr std::uint64_t kRun = 64;

  template <class Visit>
  bool for_each_used_entry(Page first, Page last, Visit visit) const;
  MMUSIM_APART void note_run(Page page);
  MMUSIM_RARE void locate_in_region(const Region& region, Location& location);
  void invalidate(PageId page, std::optional<unsigned> upper_level = {});

  Core& core_;
  Asid process_;
  const Program& program_;
  bool listed_;
  bool closed_ = false;
  std::uint32_t resident_ = 0;
  RegionMap regions_;
  // The runs of kRun pages in which an entry may be in use. A table can be too large to search.
  std::set<std::uint64_t> runs_;
  hw::FlatMap<std::uint64_t, bool> run_is_noted_;
  std::map<Page, std::uint64_t> under_huge_pages_;  // The entry that each huge page's leaf has replaced.
};

}  // namespace mmusim::os
