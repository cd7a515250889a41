// The CPU serves a recording's runs of blocks as they are, if the machine allows it: see hw/fast/blocks.h.
#include <fmt/format.h>
#include <gtest/gtest.h>

#include "hw/board.h"
#include "os/kernel.h"
#include "sim/workload/recorder/file.h"
#include "tests/os/digest.h"
#include "tests/support/machine.h"
#include "tests/support/program.h"

namespace mmusim::os {
namespace {

namespace mmt = sim::mmt;

// Blocks of every length, that begin with a fetch or not, and that cross lines and pages. Code and data share pages.
class RandomRecording final : public mmt::Stream {
 public:
  RandomRecording(std::uint64_t seed, int chunks) : random_(seed, hw::Random::Stream::Pattern), chunks_left_(chunks) {}

  std::string file() {
    std::string bytes;
    mmt::write_file(*this, [&](std::string_view more) { bytes += more; });
    return bytes;
  }

  mmt::Chunk next_chunk() override {
    if (chunks_left_-- == 0) return {};
    chunk_.clear();
    for (int record = 0; record < 400; ++record) {
      if (data_of_blocks_.size() < 2 || random_.below(60) == 0) describe_block();
      if (random_.below(300) == 0) unmap_page();
      const mmt::Word block = 1 + random_.below(data_of_blocks_.size() - 1);
      chunk_.add(mmt::run_heading(block, data_of_blocks_[block]));
      for (mmt::Word access = 0; access < data_of_blocks_[block]; ++access) chunk_.add(anywhere());
    }
    return chunk_.finish();
  }

 private:
  static constexpr mmt::Word kPageSize = 4096;

  mmt::Word anywhere() {
    const mmt::Word page = random_.below(random_.below(30) == 0 ? 14 : 4);
    return ((page % 3 << 18) + page) * kPageSize + (kPageSize - 1 - random_.below(random_.below(8) == 0 ? 2000 : 200));
  }

  void describe_block() {
    std::vector<mmt::Event> events;
    mmt::Word code = anywhere(), data = 0;
    for (mmt::Word left = 1 + random_.below(kMmtMostEvents); left > 0; --left) {
      if (data < kMmtMostData && random_.below(3) == 0) {
        events.push_back(mmt::Event::make(static_cast<MmtEventKind>(kMmtLoad + random_.below(3)), 1, 0));
        ++data;
      } else {
        code = random_.below(12) == 0 ? anywhere() : code + 1 + random_.below(15);
        events.push_back(mmt::Event::make(kMmtFetch, 1, code));
      }
    }
    chunk_.describe_block(data_of_blocks_.size(), events);
    data_of_blocks_.push_back(data);
  }

  void unmap_page() {
    for (const mmt::Word word : {mmt::Note::heading(kMmtUnmap, 2), anywhere() / kPageSize * kPageSize, kPageSize})
      chunk_.add(word);
  }

  hw::Random random_;
  int chunks_left_;
  std::vector<mmt::Word> data_of_blocks_{0};
  mmt::ChunkBuilder chunk_;
};

// It has a TLB and a cache of its own for fetches, and a kernel that reads only the bits.
std::string machine_for_runs(std::uint64_t seed, const std::string& trace) {
  hw::Random random(seed, hw::Random::Stream::Tlb);
  std::string text = fmt::format("{{seed: {}, memory: {{frames: {}, latency: 3ns}}, ", seed, 12 + random.below(40));
  const auto add = [&](std::initializer_list<const char*> choices) {
    text += choices.begin()[random.below(choices.size())];
  };
  add({"", "caches: [{size: 512B, ways: 2, latency: 1ns}], icache: {size: 256B, ways: 4, latency: 2ns}, ",
       ("caches: [{size: 2KiB, ways: 32, latency: 1ns}, {size: 4KiB, ways: 4, latency: 9ns}], "
        "icache: {size: 128B, ways: 1, latency: 1ns}, "),
       "caches: [{size: 1KiB, ways: 8, line: 128B, latency: 2ns}], icache: {size: 512B, ways: 2, line: 256B, latency: "
       "1ns}, "});
  add({"disk: {latency: 0ns}, ", "disk: {latency: 700ns}, "});

  text += "mmu: {";
  add({"format: x86-64, ", "format: x86-64, walk_cache: 2, ", "format: x86-64, nested: true, ",
       "format: sv39, ad_bits: software, ", "format: sv48, refill: software, ", "format: arm64-16k, ",
       "page_size: 256B, ", "format: x86-64, page_size: 2MiB, nested: true, "});
  add({"tlb: {entries: 4, ways: 2, latency: 1ns}, ", "tlb: {entries: 8, replacement: plru}, ", "tlb: {asid: false}, ",
       "tlb: {entries: 3, replacement: fifo}, ", "tlb: {entries: 20, replacement: random}, "});
  add({"itlb: 1, ", "itlb: {entries: 3, latency: 2ns}, ", "itlb: {entries: 8, ways: 2, asid: false}, "});
  add({"", "l2_tlb: {entries: 8, latency: 2ns}, "});

  text += "}, os: {";
  add({"policy: clock, ", "policy: fifo, ", "policy: aging, ", "policy: wsclock, ", "policy: linux-mglru, "});
  add({"", "allocation: equal, ", "allocation: {name: pff, window: 333}, "});
  add({"quantum: 170 refs, ", "quantum: 900ns, ", ""});
  add({"tick: 97 refs, ", "tick: 2us, ", ""});
  add({"", "costs: {fault: 9ns, bit_fault: 4ns, refill: 2ns, scan: 1ns, switch: 5ns}, "});
  add({"", "", "pageout: {low: 2, high: 3}, "});
  add({"", "flush_on_clear: false, "});
  add({"", "", "", "on_violation: kill, "});

  text += "}, workload: {trace: " + trace + ", ";
  add({"", "copies: 2, "});
  add({"", "warmup: 3, ", "warmup: 3, references: 5003, "});
  add({"", "", "read_only: [2], unmapped: [9], "});
  return text + "}}";
}

TEST(BlockRuns, GiveEveryCounterOfThePlainPath) {
  const test::Program folder;
  sim::RunOptions plain;
  plain.verify = true;
  const char* wanted = std::getenv("MMUSIM_MACHINES");
  for (std::uint64_t seed = 1; seed <= (wanted ? std::stoull(wanted) : 200) && !HasFailure(); ++seed) {
    folder.write("t.mmt", RandomRecording(seed, 3).file());
    const std::string yaml = machine_for_runs(seed, folder.folder() / "t.mmt");
    EXPECT_EQ(digest(test::run_machine(yaml).statistics), digest(test::run_machine(yaml, plain).statistics)) << yaml;
  }
}

// Counts the references that its source has had to write out.
class CountedBatches final : public hw::ReferenceSource {
 public:
  explicit CountedBatches(std::unique_ptr<hw::ReferenceSource> source) : source_(std::move(source)) {}

  Span<hw::Reference> next_batch() override {
    const Span<hw::Reference> batch = source_->next_batch();
    references += batch.size();
    return batch;
  }
  hw::BlockRuns* runs_after_batch() override { return source_->runs_after_batch(); }

  std::uint64_t references = 0;

 private:
  std::unique_ptr<hw::ReferenceSource> source_;
};

TEST(BlockRuns, AreWrittenOutOnlyForAPolicyThatWatchesHits) {
  const test::Program folder;
  folder.write("t.mmt", RandomRecording(1, 100).file());
  for (const std::string policy : {"clock", "lru"}) {
    test::in_own_simulation([&] {
      const sim::Config config =
          test::config_of(fmt::format("{{extends: skylake, os: {{policy: {}}}, workload: {{trace: {}}}}}", policy,
                                      (folder.folder() / "t.mmt").string()));
      CountedBatches batches(sim::make_workloads(config, {}).front()->open());
      Program program;
      program.references = &batches;
      const auto board = hw::Board::build(config.hardware);
      Kernel kernel(*board, config.kernel, {program});
      board->run(kernel);
      const std::uint64_t all = kernel.statistics().total.mmu.references;
      EXPECT_EQ(batches.references == all, policy == "lru");
      EXPECT_EQ(batches.references < all / 4, policy == "clock");
    });
  }
}

TEST(BlockRuns, LeaveAnAddressThatDoesNotFitToTheSource) {
  class OneWildLoad final : public mmt::Stream {
   public:
    OneWildLoad() {
      chunk_.describe_block(1, {mmt::Event::make(kMmtFetch, 1, 0), mmt::Event::make(kMmtLoad, 1, 0)});
      for (int run = 1; run <= 2000; ++run) {
        chunk_.add(mmt::run_heading(1, 1));
        chunk_.add(run == 1500 ? 1ULL << 50 : 0);
      }
    }
    mmt::Chunk next_chunk() override { return std::exchange(given_, true) ? mmt::Chunk{} : chunk_.finish(); }

   private:
    mmt::ChunkBuilder chunk_;
    bool given_ = false;
  } recording;

  std::string bytes;
  mmt::write_file(recording, [&](std::string_view more) { bytes += more; });
  const test::Program program;
  program.write("t.mmt", bytes);
  const std::string out = program.shell("mmusim run skylake --trace t.mmt 2>&1").out;
  EXPECT_NE(out.find("t.mmt: reference 3000: "), std::string::npos) << out;
}

}  // namespace
}  // namespace mmusim::os
