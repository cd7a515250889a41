#include <gmock/gmock.h>

#include "os/policy/table.h"
#include "tests/support/refusals.h"

namespace mmusim::test {
namespace {

using nlohmann::json;
using testing::HasSubstr;

json point_of(const Words& flags) { return Program().json(joined({"eat"}, flags))["points"][0]; }

double total(const json& parts) {
  double sum = 0;
  for (const double part : parts) sum += part;
  return sum;
}

// A fault reads the invalid entry, reads the valid one and sets R, and then the access takes place: 800 ns.
TEST(Eat, OneFaultInAThousandIsFortyTimesSlower) {
  const json point = point_of({"--fault-rate", "1/1000", "--policy", "fifo"});
  EXPECT_DOUBLE_EQ(point["fault_rate"], 0.001);
  EXPECT_DOUBLE_EQ(point["formula_ns"], 8199.8);
  EXPECT_DOUBLE_EQ(point["eat_ns"], 0.999 * 200 + 0.001 * (8e6 + 800));
  EXPECT_DOUBLE_EQ(point["slowdown"], 8200.6 / 200);
  EXPECT_DOUBLE_EQ(point["difference_ns"]["walk"], 0.6);
  EXPECT_DOUBLE_EQ(point["difference_ns"]["memory"], 0.2);
}

TEST(Eat, DirtyVictimsDoubleTheDisksShare) {
  EXPECT_DOUBLE_EQ(point_of({"--fault-rate", "0.1", "--dirty", "1"})["difference_ns"]["disk_write"], 800'000);
}

TEST(Eat, ATlbMissCostsAWalk) {
  const json point = point_of({"--fault-rate", "0", "--tlb-hit", "0.6", "--frames", "1024", "--set",
                               "mmu.tlb.latency=10ns", "--set", "memory.latency=80ns"});
  EXPECT_NEAR(point["eat_ns"], 10 + 0.4 * 80 + 80, 0.01);
}

void expect_target_met(const Words& machine) {
  const json point = point_of(joined({"--fault-rate", "0.3", "--dirty", "0.4", "--tlb-hit", "0.5"}, machine));
  EXPECT_NEAR(point["fault_rate"], 0.3, 0.003);
  EXPECT_NEAR(point["dirty_share"], 0.4, 0.005);
  EXPECT_NEAR(point["tlb_hit_rate"], 0.5, 0.005);
  EXPECT_NEAR(total(point["difference_ns"]), point["eat_ns"].get<double>() - point["formula_ns"].get<double>(), 1e-3);
}

TEST(Eat, MeetsItsTargetUnderEveryPolicyThatNeedsNoFuture) {
  for (const os::PolicyInfo& policy : os::policies()) {
    if (policy.needs & os::kNeedsFuture) continue;
    SCOPED_TRACE(policy.name);
    expect_target_met({"--policy", std::string(policy.name), "--frames", "12", "--set", "mmu.tlb.entries=4"});
  }
}

TEST(Eat, MeetsItsTargetOnAnyHardware) {
  for (const char* machine :
       {"{mmu: {tlb: {entries: 63, replacement: random}}}", "{mmu: {tlb: {entries: 128, ways: 4}}}",
        "{mmu: {levels: [3, 2], page_size: 16B, tlb: {entries: 8}}, memory: {frames: 31}}",
        "{mmu: {format: sv39, ad_bits: software, refill: software, tlb: {entries: 8}}}",
        "{mmu: {tlb: {entries: 8}, l2_tlb: {entries: 32}}, disk: {model: hdd}}",
        "{mmu: {tlb: {entries: 8}}, os: {pageout: {low: 2, high: 6}, allocation: proportional}}"}) {
    SCOPED_TRACE(machine);
    const Program program;
    program.write("m.yaml", machine);
    expect_target_met({(program.folder() / "m.yaml").string()});
  }
}

TEST(Eat, WithCachesTheFormulasMemoryIsTheNearestOne) {
  const json point = point_of({"--fault-rate", "0", "--set", "caches=[{size: 4KiB, ways: 2, line: 64, latency: 3ns}]"});
  EXPECT_DOUBLE_EQ(point["formula_ns"], 3);
  EXPECT_DOUBLE_EQ(point["slowdown"], 1);
}

// 200 + p x (10,000 + 600) = 5 x 200.
TEST(Eat, FindsTheHighestTolerableRate) {
  const json result = Program().json({"eat", "--fault-rate", "1", "--max-slowdown", "5", "--set", "disk.latency=10us"});
  EXPECT_THAT(result["max_fault_rate"].get<double>(),
              testing::AllOf(testing::Le(800 / 10'600.0), testing::Gt(792 / 10'600.0)));
  EXPECT_LE(result["limit"]["slowdown"], 5);
}

TEST(Eat, WritesEachOutput) {
  const Program program;
  const Outcome outcome = program.run({"eat", "--fault-rate", "0,0.5", "--csv", "e.csv", "--svg", "e.svg"});
  EXPECT_THAT(outcome.out, testing::AllOf(HasSubstr("200 ns"), HasSubstr("4 ms"), HasSubstr("walk")));
  EXPECT_THAT(program.read("e.csv"), testing::AllOf(testing::StartsWith("target_fault_rate,fault_rate,eat_ns,"),
                                                    HasSubstr("\n0,0,200,200,1,,1,")));
  EXPECT_THAT(program.read("e.svg"), HasSubstr(">measured<"));
}

TEST(Eat, RefusesWhatTheMachineCannotDo) {
  expect_refusals(Program(), {"eat"},
                  {{{"--policy", "opt"}, "needs the future"},
                   {{"--fault-rate", "2"}, "from 0 to 1"},
                   {{"--fault-rate", "1e-12"}, "too rare"},
                   {{"--fault-rate", "0.5", "--tlb-hit", "0.9"}, "at most 0.5"},
                   {{"--tlb-hit", "0.6"}, "more frames"},
                   {{"--tlb-hit", "0.6", "--set", "mmu.tlb.entries=0"}, "no TLB"},
                   {{"--fault-rate", "0", "--tlb-hit", "1", "--policy", "aging"}, "invalidates"},
                   {{"--fault-rate", "1", "--dirty", "1", "--set", "os.read_ahead=3"}, "--dirty 1"},
                   {{"--set", "mmu.levels=[4]"}, "fewer frames"},
                   {{"--fault-rate", "0", "--max-slowdown", "1.1", "--set", "mmu.tlb.entries=0"}, "already 2"},
                   {{"--refs", "1 2 3"}, "its own references"}});
}

}  // namespace
}  // namespace mmusim::test
