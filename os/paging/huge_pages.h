#pragma once

#include "os/paging/pool.h"

namespace mmusim::os {

// Throws InputError if the format has no such pages.
std::uint32_t frames_in_huge_page(const KernelConfig& config, const hw::PteFormat& format);

// Transparent huge pages. One leaf at an upper level of the table maps an aligned run of frames, with one R and one D.
// The policy sees only its first frame. Whatever needs its base pages one at a time splits it first.
class HugePages {
 public:
  explicit HugePages(Core& core);

  // Takes the frames for the huge page around a faulting page, if it can be one. Returns the first frame.
  MMUSIM_RARE std::optional<Frame> take_frames_for(Process& process, Page page);
  Page first_page_around(Page page) const { return Page{page.value - page.value % core_.huge_page_frames}; }
  // Fills those frames with zeros, and maps them. The policy is not shown the page yet.
  MMUSIM_APART void fill_and_map(const Arrival& arrival);

  // Makes base pages of a huge one. The first keeps its bits. The others come to the policy as new, with its D, and
  // with the bits that are set in `for_others`. A policy that has had the page cleaned has cleared D for the first one
  // only.
  MMUSIM_APART void split(Frame first, PageBits for_others = {});
  // Splits the huge page, if there is one, that has this page in it. Each part keeps its R and its D.
  MMUSIM_RARE void split_around(PageId page);
  // Frees a huge page that its process has given up.
  MMUSIM_RARE void discard(Frame first, event::Evict::Cause cause);

 private:
  bool is_untouched_and_private(const Process& process, Page first, Page last) const;

  Core& core_;
  unsigned level_ = 0;
};

}  // namespace mmusim::os
