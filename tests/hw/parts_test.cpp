#include <gtest/gtest.h>

#include <algorithm>
#include <list>
#include <map>

#include "hw/disk/disk_timing.h"
#include "hw/sparse_memory.h"
#include "hw/support/lru_map.h"
#include "hw/support/set_associative.h"

namespace mmusim::hw {
namespace {

TEST(Random, GivesTheSameNumbersOnEveryHostAndOthersToEachStream) {
  // SplitMix64's published first output for a state of 0.
  EXPECT_EQ(scramble(0x9e3779b97f4a7c15ULL), 0xe220a8397b1dcdafULL);
  EXPECT_NE(Random(1, Random::Stream::Tlb).next(), Random(1, Random::Stream::Disk).next());
  EXPECT_NE(Random(1, Random::Stream::Tlb, 0).next(), Random(1, Random::Stream::Tlb, 1).next());
}

TEST(FlatMap, AgreesWithAnOrderedMap) {
  Random random(1, Random::Stream::Pattern);
  FlatMap<std::uint64_t, int> flat;
  std::map<std::uint64_t, int> model;
  for (int step = 0; step < 20000; ++step) {
    const std::uint64_t key = random.below(300) << 20;
    ASSERT_EQ(flat.find(key) ? *flat.find(key) : -1, model.count(key) ? model[key] : -1);
    if (random.below(2) == 0) {
      flat[key] = model[key] = step;
    } else {
      flat.erase(key);
      model.erase(key);
    }
    ASSERT_EQ(flat.size(), model.size());
  }
}

void compare_with_lists(std::uint32_t entries, std::uint32_t ways, Replacement replacement) {
  SetAssociative<int> array(entries, ways, replacement);
  std::vector<std::list<PageId>> sets(entries / ways);
  Random random(entries, Random::Stream::Pattern);
  for (int step = 0; step < 5000; ++step) {
    const PageId key{static_cast<Asid>(random.below(2)), Page{random.below(entries + 3)}};
    std::list<PageId>& set = sets[key.page.value % sets.size()];
    const auto place = std::find(set.begin(), set.end(), key);
    auto* way = array.use(key);
    ASSERT_EQ(way != nullptr, place != set.end()) << entries << " entries, " << ways << " ways, step " << step;
    if (place == set.end()) {
      array.place(array.way_for(key), key, step);
      if (set.size() == ways) set.pop_front();
      set.push_back(key);
    } else if (random.below(8) == 0) {
      array.drop(*way);
      set.erase(place);
    } else if (replacement == Replacement::Lru) {
      set.splice(set.end(), set, place);
    }
  }
}

TEST(SetAssociative, AgreesWithAListForEachSet) {
  for (const auto& [entries, ways] : {std::pair(1U, 1U), {8, 1}, {8, 2}, {12, 4}, {64, 64}}) {
    compare_with_lists(entries, ways, Replacement::Lru);
    compare_with_lists(entries, ways, Replacement::Fifo);
  }
}

// The textbook's tree of bits: node n has nodes 2n and 2n + 1 under it, and the ways are the last nodes.
TEST(SetAssociative, PseudoLruAgreesWithATreeOfBits) {
  for (const std::uint32_t ways : {1U, 2U, 4U, 16U, 64U}) {
    SetAssociative<int> array(ways, 0, Replacement::Plru);
    std::vector<bool> points_high(ways), valid(ways);
    Random random(ways, Random::Stream::Pattern);
    for (int step = 0; step < 3000; ++step) {
      const PageId key{0, Page{random.below(ways + ways / 2 + 1)}};
      auto* way = array.use(key);
      if (!way) {
        std::size_t node = 1;
        while (node < ways) node = 2 * node + points_high[node];
        const std::size_t free = std::find(valid.begin(), valid.end(), false) - valid.begin();
        way = &array.way_for(key);
        ASSERT_EQ(array.slot_of(*way), free < ways ? free : node - ways) << ways << " ways, step " << step;
        array.place(*way, key, 0);
      }
      for (std::size_t node = ways + array.slot_of(*way); node > 1; node /= 2) points_high[node / 2] = node % 2 == 0;
      valid[array.slot_of(*way)] = random.below(16) > 0;
      if (!valid[array.slot_of(*way)]) array.drop(*way);
    }
  }
}

TEST(SetAssociative, RandomReplacementTakesAFreeWayFirstAndStaysInItsSet) {
  SetAssociative<int> array(8, 4, Replacement::Random);
  std::map<std::uint32_t, int> uses;
  for (std::uint64_t page = 1; page < 800; page += 2) {
    auto& way = array.way_for({0, Page{page}});
    EXPECT_EQ(way.valid, page > 7);
    array.place(way, {0, Page{page}}, 0);
    ++uses[array.slot_of(way)];
  }
  ASSERT_EQ(uses.size(), 4U);
  EXPECT_EQ(uses.begin()->first, 4U);
  for (const auto& use : uses) EXPECT_NEAR(use.second, 100, 35);
}

TEST(LruMap, AgreesWithAList) {
  for (const std::uint32_t entries : {0U, 1U, 2U, 32U, 300U}) {
    LruMap<int> map(entries);
    std::list<std::pair<PageId, int>> model;  // Newest first.
    Random random(entries, Random::Stream::Pattern);
    for (int step = 0; step < 20000; ++step) {
      const PageId key{static_cast<Asid>(random.below(2) * 255), Page{scramble(random.below(entries + 2))}};
      const auto held = std::find_if(model.begin(), model.end(), [&](const auto& each) { return each.first == key; });
      const int* value = map.use(key);
      ASSERT_EQ(value != nullptr, held != model.end()) << entries << " entries, step " << step;
      if (value) {
        ASSERT_EQ(*value, held->second);
        model.splice(model.begin(), model, held);
      } else {
        map.insert(key) = step;
        model.emplace_front(key, step);
        if (model.size() > entries) model.pop_back();
      }
      const std::uint64_t dice = random.below(std::uint64_t{entries} * 8 + 50);
      if (dice < 2) {
        map.flush(dice == 0 ? std::nullopt : std::optional(key.process));
        model.remove_if([&](const auto& each) { return dice == 0 || each.first.process == key.process; });
      } else if (dice % 8 == 0) {
        map.erase(key);
        model.remove_if([&](const auto& each) { return each.first == key; });
      }
    }
  }
}

TEST(SparseMemory, HoldsBytesAnywhereAndAcrossItsSeams) {
  SparseMemory memory;
  memory.add_window(0x10000);
  const std::vector<unsigned char> bytes(2000, 7);
  for (const std::uint64_t address : {0x10000ULL - 900, 0x10000ULL + (64 << 20) - 900, ~0ULL - 4000}) {
    memory.write(address, bytes.data(), bytes.size());
    memory.zero(address + 100, 1000);
    std::vector<unsigned char> back(2002, 1);
    memory.read(address - 1, back.data(), back.size());
    EXPECT_EQ(std::count(back.begin(), back.end(), 7), 1000);
    EXPECT_EQ(std::vector<int>({back[0], back[1], back[101], back[1101], back[2001]}),
              std::vector<int>({0, 7, 0, 7, 0}));
  }
}

DiskRequest request_for(std::initializer_list<std::uint64_t> slots) {
  DiskRequest request;
  for (const std::uint64_t slot : slots) request.pages.push_back({{}, {}, SwapSlot{slot}});
  return request;
}

// One page a track, and no rotation.
DiskConfig simple_hdd() {
  DiskConfig config;
  config.model = DiskConfig::Model::Hdd;
  config.track_size = 4096;
  config.tracks = 102;
  config.track_seek = Cycles{1000};
  config.full_seek = Cycles{11000};
  config.rotation = Cycles{0};
  config.transfer = Cycles{30};
  return config;
}

TEST(DiskTiming, ASeekGrowsWithTheRootOfItsDistance) {
  DiskTiming disk(simple_hdd(), 12, 1);
  EXPECT_EQ(disk.serve(request_for({0})).value, 30U);
  EXPECT_EQ(disk.serve(request_for({101})).value, 11030U);
  EXPECT_EQ(disk.serve(request_for({100})).value, 1030U);
  EXPECT_EQ(disk.serve(request_for({74})).value, 6030U);
  EXPECT_EQ(disk.serve(request_for({74, 75, 76})).value, 90U);
}

TEST(DiskTiming, RotationCostsHalfATurnOnAverage) {
  DiskConfig config = simple_hdd();
  config.rotation = Cycles{8000};
  DiskTiming disk(config, 12, 1);
  double sum = 0;
  for (int request = 0; request < 10000; ++request) sum += static_cast<double>(disk.serve(request_for({0})).value);
  EXPECT_NEAR(sum / 10000, 4030, 100);
}

TEST(DiskTiming, TheElevatorFinishesItsWayUpBeforeItTurns) {
  for (const auto order : {DiskConfig::Order::Fifo, DiskConfig::Order::Elevator}) {
    DiskConfig config = simple_hdd();
    config.order = order;
    DiskTiming disk(config, 12, 1);
    disk.serve(request_for({50}));
    std::vector<DiskRequest> requests{request_for({49}), request_for({90}), request_for({10}), request_for({60})};
    std::deque<DiskRequest*> queue;
    for (DiskRequest& request : requests) queue.push_back(&request);
    std::vector<std::uint64_t> served;
    while (!queue.empty()) {
      const DiskRequest& next = *disk.take_next(queue);
      disk.serve(next);
      served.push_back(next.pages[0].slot->value);
    }
    using Slots = std::vector<std::uint64_t>;
    EXPECT_EQ(served, order == DiskConfig::Order::Fifo ? Slots({49, 90, 10, 60}) : Slots({60, 90, 49, 10}));
  }
}

}  // namespace
}  // namespace mmusim::hw
