#pragma once

#include <array>
#include <cstring>
#include <vector>

#include "hw/fast/access_counts.h"
#include "hw/reference.h"

// Only for the simulator's speed. A real program makes the same short lists of references again and again, and only
// their data addresses differ. Such a list is a block, and one pass through it is a run. A run is written as 64-bit
// words: a heading, and then the address of each data access.
namespace mmusim::hw {

class BlockTable {
 public:
  static constexpr std::size_t kMostReferences = 16;
  static constexpr std::size_t kMostData = 8;
  // A fetch is a repeat if the block's fetch before it lies in the same aligned bytes, two to this power.
  static constexpr unsigned kRepeatBits = 6;

  // A reference that is not a repeat.
  struct Step {
    std::uint64_t offset;  // A fetch adds this to the heading, so that it needs no branch of its own.
    std::uint8_t word;
    std::uint8_t place;  // Among the block's references.
    Access access;

    VirtualAddress address_in(const std::uint64_t* run) const { return VirtualAddress{run[word] + offset}; }
  };

  struct alignas(32) Block {
    AccessCounts counts;
    std::uint32_t first_reference = 0;
    std::uint32_t first_step = 0;
    std::uint32_t last_step = 0;
    std::uint8_t references = 0;
    std::array<std::uint8_t, kMostData> data_places{};  // Spare ones point just past the block.
  };

  static constexpr std::uint64_t heading(std::uint64_t number, std::uint64_t data_accesses) {
    return data_accesses << 32 | number;
  }
  static std::size_t data_accesses_in(const std::uint64_t* run) { return *run >> 32; }
  static const std::uint64_t* after(const std::uint64_t* run) { return run + 1 + data_accesses_in(run); }

  // The number is that of a block which it replaces, or the next one. Data accesses need no address.
  void describe(std::uint32_t number, Span<Reference> references);

  // What a hot loop needs, by value. It is valid until the next describe().
  struct View {
    const Block* blocks;
    std::uint64_t count;
    const Step* steps;
    const Reference* references;

    // False for a word with its top bit set, which a source may use for records of its own.
    bool knows(std::uint64_t heading) const { return (heading & ~(low_bits(31) << 32)) < count; }
    const Block& block_of(const std::uint64_t* run) const { return blocks[static_cast<std::uint32_t>(*run)]; }

    // Writes the references of a run, and gives the OR of its data addresses and of some words after them.
    //
    // It copies half the largest block or all of it, since a loop of the true length would mispredict a branch for
    // nearly every block. So `out` needs room for kMostReferences + 1, and kMostData words must follow the heading.
    std::uint64_t write_out(const std::uint64_t* run, Reference* out) const {
      constexpr std::size_t kHalf = kMostReferences / 2, kHalfOfData = kMostData / 2;
      const Block& block = block_of(run);
      const Reference* const from = references + block.first_reference;
      const bool is_long = block.references > kHalf, has_much_data = data_accesses_in(run) > kHalfOfData;
      std::uint64_t address_bits = 0;
      const auto fill_in = [&](std::size_t first) {
        for (std::size_t index = first; index < first + kHalfOfData; ++index) {
          const std::uint64_t address = run[1 + index];
          out[block.data_places[index]].address.value = address;
          address_bits |= address;
        }
      };
      std::memcpy(out, from, kHalf * sizeof *out);
      if (is_long) std::memcpy(out + kHalf, from + kHalf, kHalf * sizeof *out);
      fill_in(0);
      if (has_much_data) fill_in(kHalfOfData);
      return address_bits;
    }
  };

  View view() const { return {blocks_.data(), blocks_.size(), steps_.data(), references_.data()}; }

 private:
  std::vector<Block> blocks_{1};
  std::vector<Step> steps_;
  std::vector<Reference> references_{kMostReferences};  // Those of every block, and then spare ones to copy.
};

// The runs that follow a batch. The CPU may serve some of them as they are, which saves writing their references out.
// The source's next batch starts where the CPU has stopped.
struct BlockRuns {
  BlockTable table;
  Span<std::uint64_t> words;  // They end sooner, at a heading that the table does not know.
  std::size_t place = 0;      // This many references of the first run are over.

  std::uint64_t most = kUnlimited;         // The references that the CPU may serve.
  std::uint64_t top_address = kUnlimited;  // It leaves a higher address for the source to judge.

  // Since the batch was given.
  bool tried = false;
  std::uint64_t served = 0;
  Reference attempted;  // After those, if it has faulted.
};

}  // namespace mmusim::hw
