#include "sim/machine/verifier.h"

#include <fmt/core.h>

namespace mmusim::sim {

void Verifier::on_hardware(hw::Cycles cycle, const hw::Event& event) {
  const auto* access = std::get_if<hw::event::DataAccess>(&event);
  if (!access) return;
  const hw::PageId word{access->page.process, hw::Page{access->address.value / 8}};
  if (access->access == hw::Access::Write) {
    shadow_[word] = access->value;
    return;
  }

  std::uint64_t expected = 0;
  if (const std::uint64_t* written = shadow_.find(word)) {
    expected = *written;
  } else {
    image_.read(word.process, hw::VirtualAddress{word.page.value * 8}, reinterpret_cast<unsigned char*>(&expected), 8);
  }
  ++result_.reads_checked;
  if (access->value == expected || result_.mismatches++ > 0) return;
  result_.first_mismatch =
      fmt::format("at cycle {}, process {} read {:#x} from address {:#x} in frame {}, not {:#x}", cycle.value,
                  word.process, access->value, access->address.value, access->frame.value, expected);
}

}  // namespace mmusim::sim
