#include <gmock/gmock.h>

#include <nlohmann/json.hpp>
#include <sstream>

#include "tests/support/program.h"

namespace mmusim::test {
namespace {

using nlohmann::json;
using testing::HasSubstr;
using testing::Not;

std::vector<json> events_of(const Words& arguments) {
  std::vector<json> events;
  std::istringstream lines(Program().run(arguments).out);
  for (std::string line; std::getline(lines, line);) events.push_back(json::parse(line));
  return events;
}

TEST(Events, TellOneFaultInOrderWithItsCycles) {
  std::string story;
  for (const json& event : events_of({"run", "--refs", "a:w", "--events", "-"})) {
    story += event["event"].get<std::string>() + "@" + event["cycle"].dump() + " ";
  }
  EXPECT_EQ(
      story,
      "start@0 process@0 issue@0 tlb_miss@0 pte_read@200 trap@200 fault@200 read_page@200 disk_start@200 process@200 "
      "disk_done@8000200 map@8000200 process@8000200 process@8000200 issue@8000200 tlb_miss@8000200 pte_read@8000400 "
      "pte_write@8000600 tlb_fill@8000600 access@8000800 retire@8000800 process@8000800 finish@8000800 ");
}

TEST(Events, KeepToTheirWindowAndUseThePagesNames) {
  const std::vector<json> events = events_of({"run", "--refs", "a b c d", "--events", "-", "--from", "2", "--to", "3"});
  ASSERT_GT(events.size(), 2U);
  EXPECT_EQ(events.front()["schema"], 1);
  EXPECT_EQ(events[1]["page"], "b");
  EXPECT_EQ(events[events.size() - 2]["page"], "c");
  EXPECT_EQ(events[events.size() - 2]["event"], "retire");
}

TEST(Recordings, WarnOfAWindowThatTheRunNeverReaches) {
  const Program program;
  for (const std::string flag : {"--events", "--translations", "--vcd", "--perfetto"}) {
    const auto warning = [&](const char* from) {
      return program.run({"run", "--refs", "a b c", flag, "f", "--from", from}).err;
    };
    EXPECT_EQ(warning("3"), "");
    EXPECT_NE(warning("4").find("--from 4: the run ends before that reference, so " + flag), std::string::npos);
  }
}

TEST(Translations, BringTheBackingStoresBytesThroughDiskAndRam) {
  Program program;
  std::string store(600, '\0');
  store[3] = 42;
  store[517] = -85;
  program.write("store.bin", store);
  program.write("t.txt", "0x205 R\n0x3 W\n0x205 W\n0x3 R\n0x9000 R\n");
  const Outcome outcome = program.run({"run", "silberschatz", "--trace", "t.txt", "--frames", "1", "--set",
                                       "disk.backing_store=store.bin", "--translations", "-"});
  EXPECT_EQ(outcome.out,
            "Virtual address: 517 Physical address: 5 Value: -85\n"
            "Virtual address: 3 Physical address: 3 Value: 42\n"
            "Virtual address: 517 Physical address: 5 Value: -85\n"
            "Virtual address: 3 Physical address: 3 Value: 42\n"
            "Virtual address: 36864 Physical address: 0 Value: 0\n");
  EXPECT_EQ(program.read("store.bin"), store);
}

TEST(ProcessColumn, RunsInTheTracesOwnOrder) {
  Program program;
  program.write("t.txt", "l 0x1000 7\nl 0x1000 3\ns 0x2000 7\nl 0x1000 3\nl 0x1000 7\n");
  const auto run = [&](Words more) {
    more.insert(more.begin(), {"run", "--trace", "t.txt", "--set", "workload.process_column=true"});
    return program.json(more);
  };
  const json shared = run({"--frames", "2", "--policy", "opt", "--verify"});
  EXPECT_EQ(shared["faults"], 4);
  EXPECT_EQ(shared["switches"], 4);
  EXPECT_EQ(shared["breakdown"]["disk_queue"], 0);
  const json ticking = run({"--policy", "aging", "--set", "os.tick=1ms", "--set", "os.costs.scan=100us"});
  std::uint64_t sum = 0;
  for (const json& part : ticking["breakdown"]) sum += part.get<std::uint64_t>();
  EXPECT_EQ(sum, ticking["cycles"]);
  const json fixed = run({"--frames", "3", "--set", "os.allocation={name: fixed, frames: [2, 1]}"});
  EXPECT_EQ(fixed["processes"][0]["name"], "p3");
  EXPECT_EQ(fixed["processes"][1]["faults"], 3);
  EXPECT_EQ(run({"--set", "workload.read_only=[2]", "--set", "os.on_violation=kill"})["references"], 4);
}

TEST(Fidelity, YardsticksCannotFillTheDisk) {
  const json result = Program().json({"run", "--refs", "1w 2w 3 4 5 6", "--frames", "3", "--policy", "clean-first",
                                      "--set", "disk.size=4KiB", "--fidelity"});
  EXPECT_EQ(result["fidelity"]["lru_faults"], 6);
}

TEST(Verify, RefusesPagesThatNoHostCouldHold) {
  const Outcome outcome = Program().run({"run", "--refs", "1", "--set", "mmu.page_size=1TiB", "--verify"});
  EXPECT_EQ(outcome.status, 2);
  EXPECT_THAT(outcome.err, HasSubstr("at most 1GiB"));
}

TEST(Verify, RunningOutOfMemoryInTheDisksOwnProcessIsAMessage) {
  const std::string limited = "ulimit -v 300000; mmusim ";
  if (Program().shell(limited + "--version").status != 0) GTEST_SKIP() << "a sanitizer needs its address space";
  const Outcome outcome = Program().shell(limited + "run --refs 1 --set mmu.page_size=1GiB --verify");
  EXPECT_EQ(outcome.status, 1);
  EXPECT_THAT(outcome.err, HasSubstr("out of memory on this computer"));
}

TEST(SplitTlbs, CountFetchesApartOnTheHitPathAndOffIt) {
  Program program;
  program.write("t.txt", "I 0x1000\nI 0x1004\nL 0x1008\nL 0x100c\nI 0x1008\n");
  for (const char* mode : {"--seed=1", "--verify"}) {
    const json result = program.json({"run", "--trace", "t.txt", "--set", "mmu.itlb={entries: 4, latency: 3ns}", mode});
    EXPECT_EQ(result["itlb"], json({{"hits", 2}, {"misses", 1}}));
    EXPECT_EQ(result["dtlb"], json({{"hits", 1}, {"misses", 1}}));
    EXPECT_EQ(result["breakdown"]["tlb"], 12);
  }
}

// The changes of one signal, as "time=value ".
std::string changes_of(const std::string& vcd, const std::string& name) {
  const char code = vcd[vcd.find(" " + name + " ") - 1];
  std::istringstream lines(vcd.substr(vcd.find("$enddefinitions")));
  std::string changes, time;
  for (std::string line; std::getline(lines, line);) {
    if (line[0] == '#') time = line.substr(1);
    if (line.back() == code) changes += time + "=" + line.substr(0, line.find_first_of({' ', code})) + " ";
  }
  return changes;
}

TEST(Waveform, ShowsAFaultAndTheHand) {
  const std::string vcd = Program().run({"run", "--refs", "1 2 2 3", "--frames", "2", "--vcd", "-", "--from", "3"}).out;
  EXPECT_EQ(changes_of(vcd, "tlb_hit"), "16001600=1 16001800=0 ");
  EXPECT_EQ(changes_of(vcd, "walker_state"),
            "16001600=b0 16001800=b1 16002000=b0 24002000=b1 24002200=b10 24002400=b0 ");
  EXPECT_EQ(changes_of(vcd, "fault"), "16001600=0 16002000=1 24002000=0 ");
  EXPECT_EQ(changes_of(vcd, "disk_busy"), "16001600=0 16002000=1 24002000=0 ");
  EXPECT_EQ(changes_of(vcd, "hand"), "16001600=b0 16002000=b1 ");
}

TEST(Waveform, FollowsTheSearchFromFrameToFrame) {
  const Words run{"run", "--refs", "1 2 3", "--frames", "2", "--set", "os.costs.scan=10ns", "--vcd", "-"};
  EXPECT_EQ(changes_of(Program().run(run).out, "inspected"), "0=bx 16001810=b0 16001820=b1 16001830=b0 ");
}

TEST(Waveform, IsTheSameWhenClockedAndGtkwaveReadsIt) {
  Program program;
  program.write("m.yaml", "{memory: {frames: 4}, disk: {latency: 1500ns}, processes: [{references: 40, copies: 3}]}");
  const Outcome outcome = program.shell(
      "set -e; mmusim run m.yaml --vcd a.vcd; mmusim run m.yaml --clocked --vcd b.vcd; cmp a.vcd b.vcd;"
      "grep '^#' a.vcd | cut -c2- | sort -c -n -u; vcd2fst a.vcd a.fst; fst2vcd a.fst");
  EXPECT_EQ(outcome.status, 0) << outcome.err;
  EXPECT_THAT(outcome.out, HasSubstr("pte_dirty"));
}

TEST(Perfetto, HasASliceForEachFaultAndDiskRequest) {
  Program program;
  program.write("m.yaml", R"({memory: {frames: 2}, processes: [{name: 'a"b', refs: 1w 2 3}, {refs: 1 2}]})");
  const json result = program.json({"run", "m.yaml", "--perfetto", "t.json"});
  const json timeline = json::parse(program.read("t.json"));
  std::map<std::string, int> slices;
  for (const json& event : timeline["traceEvents"]) {
    if (event["ph"] == "X") ++slices[event["name"]];
    if (event["name"] == "read") {
      EXPECT_EQ(event["dur"], 8000);
    }
  }
  EXPECT_EQ(slices["fault"], result["faults"]);
  EXPECT_EQ(slices["read"], result["disk_reads"]);
  EXPECT_EQ(slices["write"], 1);
  EXPECT_THAT(timeline.dump(), HasSubstr(R"({"name":"a\"b"})"));
}

Words walk(const Words& more) {
  Words words{"translate", "0x401234", "--set", "mmu.format=x86-32", "--root", "0x1000", "--entry", "0x1004=0x2007"};
  words.insert(words.end(), more.begin(), more.end());
  return words;
}

TEST(Translate, ShowsTheFieldsTheEntriesAndTheBitsThatItSet) {
  const Words write = walk({"--entry", "0x2004=0x9007", "--access", "write"});
  const json result = Program().json(write);
  EXPECT_EQ(result["pa"], "0x9234");
  EXPECT_EQ(result["after"], json({{"0x1004", "0x2027"}, {"0x2004", "0x9067"}}));
  EXPECT_EQ(result["fields"][2], json({{"name", "offset"}, {"high", 11}, {"low", 0}, {"value", "0x234"}}));
  EXPECT_THAT(Program().run(write).out, HasSubstr("sets A and D at level 1: 0x2004 is now 0x9067"));
  EXPECT_EQ(Program().json(walk({}))["reason"], "invalid");
  EXPECT_THAT(Program().run({"translate", "skylake", "0x200000"}).out, Not(HasSubstr("Physical")));
}

TEST(Translate, RefusesWhatTheFormatCannotHold) {
  const std::vector<std::pair<Words, std::string>> cases{
      {{"translate", "0x100000000", "--set", "mmu.format=sv32"}, "32 bits"},
      {{"translate", "1e6"}, "with 0x"},
      {{"translate", "0x10", "--entry", "0x0=0x1"}, "add --root"},
      {{"translate", "0x10", "--root", "0x1001"}, "multiple of 0x100"},
      {walk({"--entry", "0x2002=0x1"}), "multiple of 4"},
      {walk({"--entry", "0x1004=0x1"}), "twice"},
  };
  for (const auto& [arguments, message] : cases) {
    const Outcome outcome = Program().run(arguments);
    EXPECT_EQ(outcome.status, 2);
    EXPECT_THAT(outcome.err, HasSubstr(message));
  }
}

}  // namespace
}  // namespace mmusim::test
