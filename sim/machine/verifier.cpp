#include "sim/machine/verifier.h"

#include <fmt/core.h>

namespace mmusim::sim {

void Verifier::on_hardware(hw::Cycles cycle, const hw::Event& event) {
  const auto* access = std::get_if<hw::event::DataAccess>(&event);
  if (!access) return;
  const hw::PageId word{access->page.process, hw::Page{access->address.value / 8}};
  const unsigned skipped_bits = access->address.value % 8 * 8;
  if (access->access == hw::Access::Write) {
    const std::uint64_t untouched = skipped_bits == 0 ? 0 : shadow_of(word) & hw::low_bits(skipped_bits);
    shadow_[word] = untouched | access->value << skipped_bits;
    return;
  }

  const std::uint64_t expected = shadow_of(word) >> skipped_bits;
  ++result_.reads_checked;
  if (access->value == expected || result_.mismatches++ > 0) return;
  result_.first_mismatch =
      fmt::format("at cycle {}, process {} read {:#x} from address {:#x} in frame {}, not {:#x}", cycle.value,
                  word.process, access->value, access->address.value, access->frame.value, expected);
}

std::uint64_t Verifier::shadow_of(hw::PageId word) const {
  if (const std::uint64_t* written = shadow_.find(word)) return *written;
  std::uint64_t initial = 0;
  image_.read(word.process, hw::VirtualAddress{word.page.value * 8}, reinterpret_cast<unsigned char*>(&initial), 8);
  return initial;
}

}  // namespace mmusim::sim
