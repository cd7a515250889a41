// The lessons of docs/kernel.md, with the figures that it quotes.
#include <gtest/gtest.h>

#include <cmath>
#include <map>

#include "tests/support/machine.h"

namespace mmusim::os {
namespace {

sim::Result lesson(const std::string& name, const std::string& changes = "") {
  return test::run_machine("{extends: " + name + ", " + changes + "}");
}

TEST(KernelLessons, UtilisationRisesThenCollapsesUnlessLoadControlStepsIn) {
  const auto percent = [](int processes, const std::string& control) {
    const std::string changes = "processes.0.copies: " + std::to_string(processes) + ", os.load_control: " + control;
    return std::lround(100 * lesson("thrashing", changes).cpu_utilization());
  };
  EXPECT_EQ(percent(1, "false"), 56);
  EXPECT_EQ(percent(3, "false"), 76);
  EXPECT_EQ(percent(3, "true"), 76);
  EXPECT_EQ(percent(10, "false"), 11);
  EXPECT_EQ(percent(10, "true"), 72);
}

TEST(KernelLessons, AHogHurtsItsNeighbourOnlyUnderGlobalReplacement) {
  EXPECT_EQ(lesson("hog").statistics.processes[0].usage.faults, 532U);
  EXPECT_EQ(lesson("hog", "os.allocation: equal").statistics.processes[0].usage.faults, 30U);
}

TEST(KernelLessons, PffFollowsAChangeOfPhase) {
  const sim::Result result = lesson("pff-phases");
  std::map<std::uint64_t, std::uint32_t> resident;
  for (const Sample& sample : result.statistics.processes[0].timeline) resident[sample.references] = sample.resident;
  EXPECT_EQ(resident[48], 2U);
  EXPECT_EQ(resident[144], 7U);
  EXPECT_EQ(resident[208], 2U);
}

TEST(KernelLessons, TheDaemonHalvesTheLatencyOfAFaultWithADirtyVictim) {
  const Statistics with = lesson("pageout").statistics;
  EXPECT_EQ(with.total.writebacks, with.total.faults);
  EXPECT_EQ(with.fault_latency.mean, 8e6);
  EXPECT_EQ(lesson("pageout", "os.pageout: false").statistics.fault_latency.mean, 16e6);
}

// Without turns, the process that is swapped out would wait until the other had finished.
TEST(LoadControl, LetsNoProcessStarve) {
  const std::string machine =
      "{memory: {frames: 12}, disk: {latency: 1us}, processes: [{pattern: loop, pages: 10, references: 100000, copies: "
      "2}], "
      "os: {quantum: 100 refs, load_control: {window: 50, turn: 1ms}}}";
  const Statistics statistics = test::run_machine(machine).statistics;
  for (const ProcessStatistics& process : statistics.processes) {
    EXPECT_GT(process.usage.swap_outs, 10U);
    EXPECT_GT(process.finished.value, statistics.cycles.value * 9 / 10);
  }
}

}  // namespace
}  // namespace mmusim::os
