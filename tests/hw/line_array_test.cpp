#include "hw/cache/line_array.h"

#include <gtest/gtest.h>

#include <list>

#include "hw/fast/filled_parts.h"

namespace mmusim::hw {
namespace {

TEST(LineArray, AgreesWithAListForEachSet) {
  for (const auto& [sets, ways] : {std::pair(4U, 1U),
                                   {3U, 4U},
                                   {5U, 4U},
                                   {8U, 8U},
                                   {2U, 12U},
                                   {2U, 16U},
                                   {2U, 17U},
                                   {3U, 20U},
                                   {2U, 32U},
                                   {3U, 40U}}) {
    for (const int first_stamped_step : {0, 2000, -1}) {
      LineArray array(sets * ways, ways);
      std::vector<std::list<std::pair<std::uint64_t, bool>>> model(sets);  // Lines and their dirty bits, newest first.
      Random random(ways, Random::Stream::Pattern);
      for (int step = 0; step < 5000; ++step) {
        if (step == first_stamped_step) array.keep_stamps();
        const std::uint64_t line = random.below(std::uint64_t{2} * sets * ways) * (step % 7 == 0 ? 1031 : 1);
        if (random.below(20) == 0) {
          const std::uint64_t last = line + random.below(random.below(10) == 0 ? 200 : 3);
          array.drop(line, last);
          for (auto& set : model)
            set.remove_if([&](const auto& held) { return held.first >= line && held.first <= last; });
          continue;
        }
        auto& set = model[line % sets];
        const bool write = random.below(3) == 0;
        const auto held = std::find_if(set.begin(), set.end(), [&](const auto& each) { return each.first == line; });
        const bool hit = held != set.end();
        const bool dirty = write || (hit && held->second);
        const LineOutcome outcome = array.access(line, write);
        ASSERT_EQ(outcome.hit, hit);
        if (hit) set.erase(held);
        set.emplace_front(line, dirty);
        ASSERT_EQ(outcome.victim_is_dirty(), set.size() > ways && set.back().second);
        ASSERT_TRUE(!outcome.victim_is_dirty() || outcome.victim() == set.back().first);
        if (set.size() > ways) set.pop_back();
      }
    }
  }
}

TEST(ByteRow, GivesOneBitForEachLane) {
  for (unsigned lane = 0; lane < kLanes; ++lane) {
    EXPECT_EQ(lanes_of(kLaneNumbers == in_every_lane(lane)), 1U << lane);
    EXPECT_EQ(lanes_of(kLaneNumbers <= in_every_lane(lane)), low_bits(lane + 1));
  }
}

TEST(FilledParts, CoverEveryLineThatWasReadFromAFrame) {
  for (const unsigned page_bits : {4U, 6U, 12U, 14U, 21U}) {
    BoardConfig config;
    config.mmu.paging.page_bits = page_bits;
    config.caches = {{32768, 8, 128, {}}, {65536, 8, 64, {}}};
    FilledParts parts(config);
    const std::uint64_t address = (6ULL << page_bits) - 1;
    parts.note_fill(address & ~low_bits(6));
    unsigned covers = 0;
    parts.take(Frame{5}, [&](PhysicalAddress first, std::uint64_t size) {
      EXPECT_EQ(first.value >> page_bits, 5U);
      EXPECT_EQ((first.value + size - 1) >> page_bits, 5U);
      covers += address - first.value < size && size >= std::min(128U, 1U << page_bits);
    });
    EXPECT_EQ(covers, 1U) << page_bits;
  }
}

}  // namespace
}  // namespace mmusim::hw
