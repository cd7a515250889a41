#include "sim/workload/recorder/decoder.h"

#include <fmt/core.h>

#include <array>
#include <utility>

#include "hw/error.h"
#include "hw/fast/blocks.h"
#include "sim/workload/recorder/mappings.h"

namespace mmusim::sim::mmt {
namespace {

using hw::BlockTable;

static_assert(kMmtMostEvents <= BlockTable::kMostReferences && kMmtMostData <= BlockTable::kMostData &&
              kMmtChunkPadding >= BlockTable::kMostData && run_heading(1, 2) == BlockTable::heading(1, 2));

class Decoder final : public Generator {
 public:
  Decoder(std::unique_ptr<Stream> stream, std::string name, const WorkloadSpec& spec, AddressRange range,
          FunctionTable& functions)
      : stream_(std::move(stream)),
        name_(std::move(name)),
        key_(spec.key),
        splits_(spec.split_accesses),
        renumbers_(spec.renumber),
        range_(std::move(range)),
        functions_(functions) {
    runs_.top_address = range_.top_address();
  }

  std::size_t fill(hw::Reference* out, std::size_t room) override {
    given_ += std::exchange(runs_.served, 0);
    // A machine that serves the runs as they are needs only enough to get it past what has stopped it.
    if (std::exchange(runs_.tried, false)) room = std::min(room, BlockTable::kMostReferences + 1);
    if (runs_.place > 0) queue_run();

    Chunk& unread = runs_.words;
    std::size_t count = 0;
    while (count < room) {
      if (!queue_.empty()) {
        count += queue_.take(out + count, room - count);
      } else if (unread.empty()) {
        if (count > 0 || (unread = stream_->next_chunk()).empty()) break;
      } else if (Note::starts_with(*unread.first)) {
        const Note note(unread.first);
        if (count > 0 && !note.is(kMmtBlock) && !note.is(kMmtFunction)) break;
        learn(note);
        unread.first = note.end();
      } else if (!splits_ && room - count > kMmtMostEvents) {
        count += copy_runs(out + count, room - count);
      } else if (splits_ || count == 0) {
        queue_run();
      } else {
        break;
      }
    }
    if (address_bits_ > range_.top_address()) check_addresses(out, count);
    given_ += count;
    return count;
  }

  std::vector<os::SystemCall> take_calls() override { return std::exchange(calls_, {}); }
  hw::BlockRuns* runs() override { return splits_ || !queue_.empty() ? nullptr : &runs_; }

 private:
  // The hot loop.
  std::size_t copy_runs(hw::Reference* const start, std::size_t room) {
    constexpr std::size_t kWordsAhead = 768;  // The records come from another core, so they are asked for early.
    const BlockTable::View table = runs_.table.view();
    const auto [first, last] = runs_.words;
    const Word* run = first;
    hw::Reference* out = start;
    hw::Reference* const last_out = start + room - kMmtMostEvents;
    Word address_bits = 0;
    while (run < last && out < last_out && table.knows(*run)) {
      __builtin_prefetch(run + kWordsAhead, 0, 2);
      const std::size_t references = table.block_of(run).references;
      const Word* const next = BlockTable::after(run);
      address_bits |= table.write_out(run, out);
      out += references;
      run = next;
    }
    if (run == first) Blocks::refuse(block_in(*run));
    runs_.words.first = std::min(run, last);
    address_bits_ |= address_bits;
    return static_cast<std::size_t>(out - start);
  }

  // The plain way, for accesses that may be split, and for a batch that cannot have a whole block.
  void queue_run() {
    Chunk& unread = runs_.words;
    blocks_.for_each_reference(unread.first, [&](Event event, std::uint64_t address) {
      if (runs_.place > 0) {
        --runs_.place;
        return;
      }
      const std::uint64_t last = address + (splits_ ? std::max(event.size(), 1U) - 1 : 0);
      const std::uint64_t pages =
          last < address ? 1 : (last >> range_.page_bits()) - (address >> range_.page_bits()) + 1;
      queue_.add({{hw::VirtualAddress{address}, event.access()}, pages, range_.page_size()});
      address_bits_ |= address | last;
    });
    unread.first = std::min(unread.first + 1 + blocks_[block_in(*unread.first)].data, unread.last);
  }

  void learn(Note note) {
    blocks_.learn(note);
    if (!renumbers_) add_calls(note, range_.page_bits(), calls_);
    if (note.is(kMmtProgram)) {
      runs_.table = {};
      function_ = nullptr;
    } else if (note.is(kMmtFunction)) {
      const std::vector<std::string> texts = note.texts();
      function_ = functions_.function(texts[0], texts[1]);
    } else if (note.is(kMmtBlock)) {
      add_block(note[0]);
    }
  }

  void add_block(Word number) {
    std::array<hw::Reference, kMmtMostEvents> references;
    hw::Reference* next = references.data();
    for (const Event event : blocks_.events_of(blocks_[number])) {
      const hw::VirtualAddress address{event.is_fetch() ? event.fetched_address() : 0};
      // Block 0 is a part of another block, which has named the function already.
      if (event.is_fetch() && number != 0 && function_) functions_.place(address, function_);
      *next++ = {address, event.access()};
      fetched_bits_ |= address.value;
    }
    runs_.table.describe(static_cast<std::uint32_t>(number), {references.data(), next});
    address_bits_ |= fetched_bits_;
  }

  void check_addresses(const hw::Reference* references, std::size_t count) {
    for (std::size_t index = 0; index < count; ++index) {
      if (references[index].address.value <= range_.top_address()) continue;
      try {
        range_.check_bytes(references[index].address.value);
      } catch (const DoesNotFit& error) {
        throw hw::InputError(
            fmt::format("{}: reference {}: {}. Or say --set {}.renumber=true, which numbers the pages in order of "
                        "first use",
                        name_, given_ + index + 1, error.what(), key_));
      }
    }
    if (queue_.empty()) address_bits_ = fetched_bits_;
  }

  std::unique_ptr<Stream> stream_;
  std::string name_, key_;
  bool splits_;
  bool renumbers_;
  AddressRange range_;
  FunctionTable& functions_;

  Blocks blocks_;
  hw::BlockRuns runs_;  // Its words are the rest of the chunk, with the notes.
  const Function* function_ = nullptr;
  RunQueue queue_;
  std::vector<os::SystemCall> calls_;
  std::uint64_t given_ = 0;
  // The OR of every described fetch, and of every address that is still unchecked. Mostly, that shows that all fit.
  Word fetched_bits_ = 0, address_bits_ = 0;
};

}  // namespace

std::unique_ptr<Generator> decode(std::unique_ptr<Stream> stream, const std::string& name, const WorkloadSpec& spec,
                                  const AddressRange& range, FunctionTable& functions) {
  return std::make_unique<Decoder>(std::move(stream), name, spec, range, functions);
}

}  // namespace mmusim::sim::mmt
