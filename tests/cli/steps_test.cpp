#include <gmock/gmock.h>

#include <algorithm>
#include <sstream>

#include "os/policy/table.h"
#include "sim/text/terminal.h"
#include "tests/support/program.h"

namespace mmusim::test {
namespace {

using nlohmann::json;
using testing::AllOf;
using testing::HasSubstr;
using testing::Not;

constexpr const char* kStallings = "2 3 2 1 5 2 4 5 3 2 5 2";

Words steps(const std::string& policy, int frames, const std::string& refs, const Words& more = {}) {
  Words words{"steps", "--policy", policy, "--frames", std::to_string(frames), "--refs", refs};
  words.insert(words.end(), more.begin(), more.end());
  return words;
}

std::string printed(const Words& words, const Program& program = {}) {
  const Outcome outcome = program.run(words);
  EXPECT_EQ(outcome.status, 0) << outcome.err;
  return outcome.out;
}

Words lines_of(const std::string& text) {
  Words lines;
  std::istringstream stream(text);
  for (std::string line; std::getline(stream, line);) lines.push_back(line);
  return lines;
}

// For each step: "." for a hit, "+" for a fault into a free frame, or the victim.
std::string story_of(const json& result) {
  std::string story;
  for (const json& step : result["steps"])
    story += !step["fault"] ? "." : step["victim"].is_null() ? "+" : step["victim"].get<std::string>();
  return story;
}

std::string hands_of(const json& result) {
  std::string hands;
  for (const json& step : result["steps"]) hands += step["hand"].is_null() ? "" : step["hand"].dump();
  return hands;
}

std::string last_frames_of(const json& result) {
  std::string pages;
  for (const json& frame : result["steps"].back()["frames"]) pages += frame["page"].get<std::string>();
  return pages;
}

TEST(Steps, MatchTheLectureTables) {
  const Words preloaded{"--set", "workload.preload=a b c d"};
  const std::string belady = "1 2 3 4 1 2 5 1 2 3 4 5", reads = "c a d b e b a b c d",
                    writes = "c a:w d b:w e b a:w b c d";
  const struct {
    Words words;
    std::string story, hands, frames;
  } tables[] = {
      {steps("opt", 4, belady), "++++..4...1.", "", "4235"},
      {steps("lru", 4, belady), "++++..3..451", "", "5243"},
      {steps("clock", 3, kStallings), "++.+231.5.4.", "000012001100", "325"},
      {steps("clock", 3, "3 1 2 4"), "+++3", "0001", "412"},
      {steps("clock", 4, "1 2 3 4 1 2 5"), "++++..1", "0000001", "5234"},
      {steps("clock", 3, "0 4 1 4 2 4 3 4 2 4 0", {"--set", "os.policy.load_referenced=false"}), "+++.0.1...3",
       "00001100000", "240"},
      {steps("fifo", 4, reads, preloaded), "....a.bcde", "", "dabc"},
      {steps("lru", 4, reads, preloaded), "....c...de", "", "abdc"},
      {steps("clock", 4, reads, preloaded), "....a.c.de", "0000113301", "dbac"},
      {steps("enhanced-clock", 4, writes, preloaded), "....c...de", "0000333303", "abdc"},
      {steps("enhanced-clock", 4, writes, {"--set", "workload.preload=a b c d", "--set", "os.policy.variant=one-pass"}),
       "....c...db", "0000333302", "adec"},
  };
  const Program program;
  for (const auto& table : tables) {
    SCOPED_TRACE(table.words[2] + " on " + table.words[6]);
    const json result = program.json(table.words);
    EXPECT_EQ(story_of(result), table.story);
    EXPECT_EQ(hands_of(result), table.hands);
    EXPECT_EQ(last_frames_of(result), table.frames);
  }
}

TEST(Steps, ShowTheWarmupButDoNotCountIt) {
  const json result = Program().json(
      steps("lfu", 4, "a*8 b*5 c*6 d*2 c*7 a d*14 b*5 e*18 b a*19 b*20 c*20 d*17", {"--set", "workload.warmup=21"}));
  EXPECT_EQ(result["faults"], 5);
  EXPECT_EQ(last_frames_of(result), "dabc");
  EXPECT_TRUE(result["steps"][20].contains("warmup"));
  EXPECT_FALSE(result["steps"][21].contains("warmup"));
}

TEST(Steps, JsonHasEveryFrameAndAllThatRunGives) {
  const Program program;
  json result = program.json(steps("clock", 2, "1w 2 3"));
  EXPECT_EQ(result["steps"][0]["frames"], json::parse(R"([{"page": "1", "referenced": true, "dirty": true}, null])"));
  EXPECT_EQ(result["steps"][2],
            json::parse(R"({"page": "3", "write": false, "fault": true, "victim": "1", "writeback": true,
      "hand": 1, "frames": [{"page": "3", "referenced": true, "dirty": false}, {"page": "2", "referenced": false, "dirty": false}]})"));
  result.erase("steps");
  EXPECT_EQ(result, program.json({"run", "--policy", "clock", "--frames", "2", "--refs", "1w 2 3"}));
}

TEST(Steps, DrawTheTable) {
  EXPECT_EQ(printed(steps("clock", 3, "2 3w 1 5 2")), R"(clock, 3 frames

step      │  1    2    3    4    5
reference │  2    3w   1    5    2
──────────┼──────────────────────────
frame 0   │→[2]R →2 R →2 R [5]R  5 R
frame 1   │      [3]R  3 R →3 · [2]R
frame 2   │           [1]R  1 · →1 ·
──────────┼──────────────────────────
fault     │  F    F    F    F    F
victim    │                 2    3
writeback │                      3

5 faults in 5 references (100%), 0 hits, 2 evictions, 1 writeback.
Effective access time: 9.6 ms.
A page in brackets has just been loaded. w is a write. R is the reference bit. · is a clear bit.
→ is the hand.
)");
}

TEST(Steps, WrapToTheTerminalAndLoseNoColumn) {
  const Outcome outcome = Program().shell("COLUMNS=40 mmusim steps --policy aging --frames 3 --refs '" +
                                          std::string(kStallings) + "' --explain");
  std::string references;
  for (const std::string& line : lines_of(outcome.out)) {
    EXPECT_LE(sim::display_width(line), 40) << line;
    if (line.rfind("reference │", 0) == 0)
      std::copy_if(line.begin(), line.end(), std::back_inserter(references),
                   [](char c) { return c >= '0' && c <= '9'; });
  }
  EXPECT_EQ(references, "232152453252");
}

TEST(Steps, ComparePoliciesOnOnePipe) {
  const Program program;
  const json runs = program.json(
      {"steps", "--policy", "fifo,lru,opt,clock", "--frames", "3", "--trace", "-", "--format", "pages", "--fidelity"},
      kStallings)["runs"];
  ASSERT_EQ(runs.size(), 4);
  const int faults[] = {9, 7, 6, 8};
  for (std::size_t at = 0; at < 4; ++at) {
    EXPECT_EQ(runs[at]["faults"], faults[at]);
    EXPECT_EQ(runs[at]["steps"].size(), 12);
    EXPECT_EQ(runs[at]["fidelity"]["opt_faults"], 6);
  }
  EXPECT_THAT(printed(steps("fifo,opt", 3, kStallings)),
              AllOf(HasSubstr("fifo, 3 frames"), HasSubstr("opt, 3 frames"), testing::ContainsRegex("\nopt +6 +50%")));
}

TEST(Steps, ExplainWhoSetAndClearedEachBit) {
  const std::string text = printed(steps("clock", 2, "1w 2 3", {"--explain", "--style", "markdown"}));
  std::size_t at = 0;
  for (const char* sentence :
       {"Step 1: write page 1, a fault", "Cycle 0: The TLB misses",
        "Cycle 200: The walker reads entry 1 at level 0: it is invalid",
        "Cycle 8,000,600: The MMU sets R and D for page 1", "Step 3", "Frame 0 is passed: page 1 has R set",
        "The kernel clears R for page 1", "The kernel clears R for page 2", "evicts page 1 from frame 0",
        "Page 1 was dirty", "The disk has written page 1", "The disk has read page 3"}) {
    at = text.find(sentence, at);
    ASSERT_NE(at, std::string::npos) << sentence << " is missing or out of order in\n" << text;
  }
}

TEST(Steps, ShowEveryPolicysOwnState) {
  std::string names;
  for (const os::PolicyInfo& policy : os::policies()) names += (names.empty() ? "" : ",") + std::string(policy.name);
  const json runs = Program().json(steps(names, 3, kStallings, {"--explain"}))["runs"];
  ASSERT_EQ(runs.size(), os::policies().size());
  for (const json& run : runs) {
    const json& last = run["steps"].back();
    EXPECT_TRUE(last.contains("state") || !last["hand"].is_null() || last["frames"][0].contains("mark"))
        << run["config"]["os"]["policy"];
  }
  EXPECT_THAT(printed(steps("aging", 2, "a b a", {"--set", "os.tick=1 refs", "--set", "os.policy.bits=4"})),
              HasSubstr("(1010)"));
  EXPECT_THAT(printed(steps("arc", 2, "a a b c")),
              AllOf(HasSubstr("\nT2 "), HasSubstr("\nB1 "), HasSubstr("\nT1 target ")));
  EXPECT_THAT(printed(steps("arc", 2, "a a b c", {"--brief"})), Not(HasSubstr("T2")));
  EXPECT_THAT(printed(steps("fifo", 2, "a:w", {"--bits"})), HasSubstr("[a]RD"));
}

TEST(Steps, BlankTablesStateTheQuestionAndGiveNothingAway) {
  const auto rows_of = [](const std::string& text, const std::string& label) {
    Words rows;
    for (std::string line : lines_of(text)) {
      if (line.rfind(label, 0) != 0) continue;
      line.erase(std::remove(line.begin(), line.end(), ' '), line.end());
      rows.push_back(line);
    }
    return rows;
  };
  const std::string refs = "7 0 1 2 0 3 0 4 2 3 0 3 2 1 2 0 1 7 0 1";
  const std::string blank = printed(steps("aging", 3, refs, {"--blank", "--set", "os.tick=4 refs"}));
  EXPECT_EQ(rows_of(blank, "step "), rows_of(printed(steps("aging", 3, refs, {"--set", "os.tick=4 refs"})), "step "));
  EXPECT_GT(rows_of(blank, "step ").size(), 1);
  EXPECT_THAT(blank, AllOf(HasSubstr("\ntick "), HasSubstr("smallest history"), HasSubstr("tick of the timer")));
  EXPECT_THAT(rows_of(blank, "frame 1 "), testing::Each(testing::MatchesRegex("frame1│_+")));
  EXPECT_THAT(
      printed({"steps", "--addresses", "432 99w", "--page-size", "100", "--frames", "1", "--blank", "--csv", "-"}),
      HasSubstr("reference,432,99w\npage,,\n"));
}

TEST(Steps, BlankTablesHaveTheirInstructionsAbove) {
  // The only write is in the table's last piece.
  const std::string refs = "7 0 1 2 0 3 0 4 2 3 0 3 2 1 2 0 1 7 0 1 7 0 1 2 0 3 0 4 2 3w";
  for (const char* style : {"markdown", "latex", "csv"}) {
    EXPECT_THAT(printed(steps("aging", 3, refs, {"--blank", "--style", style})),
                testing::ContainsRegex("Write F .* w is a write. No tick comes .*frame 0.*Faults"))
        << style;
  }
  const std::string longer = printed(steps("fifo", 3, "1*20000 77", {"--blank", "--unfold", "--style", "markdown"}));
  EXPECT_LT(longer.rfind("Write F"), longer.find("frame 0"));
  EXPECT_THAT(longer, HasSubstr(" 77 |"));
}

TEST(Steps, CompareSizesOfMemory) {
  EXPECT_THAT(
      printed({"steps", "--policy", "fifo,lru", "--frames", "3,4", "--refs", "1 2 3 4 1 2 5 1 2 3 4 5"}),
      AllOf(HasSubstr("fifo breaks the stack property: after step 7, page 1"), HasSubstr("lru keeps"),
            HasSubstr("anomaly: fifo has 9 faults with 3 frames, but 10 with 4"), Not(HasSubstr("anomaly: lru"))));
}

TEST(Steps, ShowTheTlbTheStartStateAndRepeats) {
  const json result = Program().json(steps("fifo", 8, "1 2 1 3", {"--tlb", "--set", "mmu.tlb.entries=2"}));
  EXPECT_EQ(result["steps"][0]["tlb"], json::parse(R"(["1", null])"));
  EXPECT_EQ(result["steps"][2]["tlb_hit"], true);
  EXPECT_EQ(result["steps"][3]["tlb"], json::parse(R"(["1", "3"])"));
  EXPECT_THAT(printed(steps("lfu", 2, "c*7 a")), AllOf(HasSubstr("1-7"), HasSubstr("[c](7)"), Not(HasSubstr("tick"))));
  EXPECT_EQ(Program().json(steps("lfu", 2, "c*7 a"))["steps"].size(), 8);
  EXPECT_THAT(printed(steps("fifo", 1, "9", {"--set", "workload.preload=[{page: 7, loaded: 126, used: 280}]"})),
              testing::ContainsRegex("loaded at +│ 126\nlast used at +│ 280"));
}

TEST(Steps, ExplainOnlyWhatIsAsked) {
  EXPECT_THAT(printed(steps("clock", 2, "1 2 1 3", {"--explain", "3"})),
              AllOf(HasSubstr("Step 3:"), Not(HasSubstr("Step 2:")), Not(HasSubstr("Step 4:"))));
  EXPECT_THAT(printed(steps("clock", 2, "1 2 1 3", {"--explain", "evictions"})),
              AllOf(HasSubstr("evicts page 1"), Not(HasSubstr("Step 3:")), Not(HasSubstr("TLB"))));
}

TEST(Steps, KeepTheUsersTextAsText) {
  const Program program;
  program.write("m.yaml", R"(processes: [{name: '=a|<b>_\x{%', refs: 1}, {name: plain, refs: 1}])");
  const auto in = [&](const std::string& style) {
    return printed({"steps", "m.yaml", "--explain", "--style", style}, program);
  };
  EXPECT_THAT(in("markdown"), AllOf(HasSubstr(R"(=a\|&lt;b\>\_\\x{%:1)"), Not(HasSubstr("<b"))));
  EXPECT_THAT(in("latex"), AllOf(HasSubstr(R"(=a\textbar{}\textless{}b\textgreater{}\_\textbackslash{}x\{\%:1)"),
                                 Not(HasSubstr("\\x"))));
  EXPECT_THAT(in("csv"), AllOf(HasSubstr(",'=a|"), Not(HasSubstr(",=a"))));
}

TEST(Steps, CreditEachFaultAndVictimToItsOwnProcess) {
  const Program program;
  program.write("m.yaml",
                "memory: {frames: 4}\nprocesses: [{name: a, refs: 1w 2 3w 1 4 2}, {name: b, refs: 1 1 1w 2 1 5}]");
  const json result = program.json({"steps", "m.yaml"});
  int faults[2] = {}, victims = 0, writebacks = 0;
  for (const json& step : result["steps"]) {
    faults[step["page"].get<std::string>()[0] - 'a'] += step["fault"] ? 1 : 0;
    victims += step["victim"].is_null() ? 0 : 1;
    writebacks += step["writeback"] ? 1 : 0;
  }
  EXPECT_EQ(result["processes"][0]["faults"], faults[0]);
  EXPECT_EQ(result["processes"][1]["faults"], faults[1]);
  EXPECT_EQ(result["evictions"], victims);
  EXPECT_EQ(result["writebacks"], writebacks);
}

TEST(Steps, MarkLockedRefusedAndReleasedPages) {
  const Words more{"--set", "workload.locked=[1]",
                   "--set", "workload.read_only=[2]",
                   "--set", "os.allocation={name: working-set, window: 2}"};
  EXPECT_THAT(
      printed(steps("fifo", 4, "1 2w 3 4 5", more)),
      AllOf(HasSubstr("[1]L"), testing::ContainsRegex("fault +│ F +P +F"), testing::ContainsRegex("released +│ +3\n")));
}

TEST(Steps, AHugeMemoryCostsOnlyTheFramesInUse) {
  EXPECT_THAT(printed(steps("clock", 1 << 28, "1 2 1")), AllOf(HasSubstr("frame 1 "), Not(HasSubstr("frame 2 "))));
}

TEST(Steps, RefuseWhatTheyCannotShow) {
  const Program program;
  const std::pair<std::string, std::string> refusals[] = {
      {"mmusim steps --refs '1*100001'", "workload.references"},
      {"yes 1 | mmusim steps --trace - --format pages --policy opt", "100000"},
      {"mmusim steps --refs '1 2' --frames 268435456 --json out.json", "10,000,000 cells"},
      {"mmusim steps --refs 1 --blank --explain", "only one"},
      {"mmusim steps --refs 1 --style html", "markdown"},
      {"mmusim steps --refs 1 --policy aging --set os.policy.bits=65", "64"},
      {"mmusim steps --refs 1 --policy clock --set os.policy.bits=4", "load_referenced"},
      {"mmusim steps --refs 1 --policy fbr --set os.policy.new=0.75", "at most 1"},
      {"mmusim steps", "--refs"}};
  for (const auto& [command, message] : refusals) {
    const Outcome outcome = program.shell(command);
    EXPECT_EQ(outcome.status, 2) << command;
    EXPECT_THAT(outcome.err, HasSubstr(message)) << command;
    EXPECT_EQ(outcome.out, "") << command;
  }
  EXPECT_FALSE(program.exists("out.json"));
  EXPECT_THAT(printed(steps("clock", 1, "1*100000", {"--style", "csv"})), HasSubstr("1 fault in 100,000 references"));
}

}  // namespace
}  // namespace mmusim::test
