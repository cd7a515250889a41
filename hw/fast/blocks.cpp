#include "hw/fast/blocks.h"

#include <utility>

namespace mmusim::hw {

void BlockTable::describe(std::uint32_t number, Span<Reference> references) {
  Block block;
  block.first_reference = static_cast<std::uint32_t>(references_.size() - kMostReferences);
  references_.insert(references_.end() - kMostReferences, references.begin(), references.end());
  for (const Reference& reference : references) block.counts += AccessCounts::of(reference.access);
  block.data_places.fill(static_cast<std::uint8_t>(references.size()));

  block.first_step = static_cast<std::uint32_t>(steps_.size());
  std::uint8_t data = 0;
  std::uint64_t latest_fetch = kUnlimited;
  for (const auto& [address, access, process] : references) {
    const std::uint8_t place = block.references++;
    if (access != Access::Fetch) {
      block.data_places[data++] = place;
      steps_.push_back({0, data, place, access});
    } else if (std::exchange(latest_fetch, address.value >> kRepeatBits) != address.value >> kRepeatBits) {
      steps_.push_back({address.value - heading(number, block.counts.data()), 0, place, access});
    }
  }
  block.last_step = static_cast<std::uint32_t>(steps_.size());

  if (number == blocks_.size()) blocks_.emplace_back();
  blocks_[number] = block;
}

}  // namespace mmusim::hw
