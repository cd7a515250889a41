// The frame of the program, and its run, show and list commands, as a user meets them.

#include "tests/support/program.h"

#include <gmock/gmock.h>

#include <fstream>
#include <sstream>

#include "sim/cli/commands.h"
#include "sim/config/builtin.h"

namespace mmusim::test {
namespace {

using testing::ContainsRegex;
using testing::HasSubstr;
using testing::Not;

constexpr const char* kBelady = "1 2 3 4 1 2 5 1 2 3 4 5";

class Frame : public testing::Test {
 protected:
  std::string output_of(const Words& arguments) const {
    const Outcome outcome = program.run(arguments);
    EXPECT_EQ(outcome.status, 0) << outcome.err;
    return outcome.out;
  }

  Program program;
};

TEST_F(Frame, SummarisesAHomeworkString) {
  const Outcome outcome = program.run({"run", "--policy", "fifo", "--frames", "3", "--refs", kBelady});
  EXPECT_EQ(outcome.err, "");
  EXPECT_THAT(outcome.out, HasSubstr("3 frames of 4 KiB, fifo, 64-entry TLB, 200 ns memory, 8 ms disk"));
  EXPECT_THAT(outcome.out, ContainsRegex("Page faults +9 +75% of references"));
  EXPECT_THAT(outcome.out, ContainsRegex("TLB hit rate +25% +9 misses"));
  EXPECT_THAT(outcome.out, ContainsRegex("Effective access time +6 ms +30,003x"));
  EXPECT_THAT(outcome.out, ContainsRegex("disk reads +6 ms +99.99%"));
  for (const char* absent : {"\033", "Process", "Hand", "cache", "Reclaims"})
    EXPECT_THAT(outcome.out, Not(HasSubstr(absent)));
}

TEST_F(Frame, SummaryShowsThePartsThatTheMachineHas) {
  program.write("m.yaml",
                "extends: skylake\nmemory: {frames: 8}\nos: {pageout: true, read_ahead: 1, on_violation: kill}\n"
                "processes: [{name: \"a\\e[2J\", refs: 1 2w, read_only: 2}, {references: 500}]");
  const std::string summary = output_of({"run", "m.yaml", "--verify"});
  for (const char* part : {"L2 TLB", "Walk cache", "L3 cache", "Reclaims", "Read ahead", "Protection faults",
                           "Hand sweep", "CPU utilisation", "Wrong reads", "a?[2J", "killed"}) {
    EXPECT_THAT(summary, HasSubstr(part));
  }
}

TEST_F(Frame, ColourNeedsATerminalAndNoNoColor) {
  const std::string in_terminal = "TERM=xterm script -qec 'mmusim run --refs 1' /dev/null";
  EXPECT_THAT(program.shell("NO_COLOR= " + in_terminal).out, HasSubstr("\033[1mPage faults"));
  EXPECT_THAT(program.shell("NO_COLOR=1 " + in_terminal).out, HasSubstr("\nPage faults"));
}

TEST_F(Frame, JsonAndCsvHoldTheCounts) {
  const nlohmann::json result =
      program.json({"run", "--policy", "fifo", "--frames", "3", "--refs", kBelady, "--csv", "r.csv"});
  EXPECT_EQ(result["schema"], 1);
  EXPECT_EQ(result["faults"], 9);
  EXPECT_EQ(result["evictions"], 6);
  EXPECT_EQ(result["tlb"]["hits"], 3);
  EXPECT_EQ(result["cycles"], 72'007'800);
  EXPECT_EQ(result["breakdown"]["disk_read"], 72'000'000);
  EXPECT_EQ(result["eat_ns"], 6'000'650.0);
  EXPECT_EQ(result["processes"][0]["faults"], 9);
  EXPECT_EQ(result["config"]["memory"]["frames"], 3);
  EXPECT_THAT(program.read("r.csv"),
              ContainsRegex("^references,writes,faults,fault_rate,.*,tlb.hits,.*\n12,0,9,0.75,"));
}

TEST_F(Frame, TheManualNamesEveryJsonField) {
  std::ostringstream page;
  page << std::ifstream(MMUSIM_SOURCE_DIR "/docs/commands.md").rdbuf();
  nlohmann::json result = program.json({"run", "--refs", kBelady, "--set", "caches=[{}]", "--verify"});
  result["config"] = result["read_as"] = 0;
  const nlohmann::json leaves = result.flatten();
  for (const auto& leaf : leaves.items()) {
    const std::string name = leaf.key().substr(leaf.key().rfind('/') + 1);
    const auto has = [&](const std::string& text) { return page.str().find(text) != std::string::npos; };
    EXPECT_TRUE(has('`' + name + '`') || has('.' + name + '`')) << leaf.key();
  }
}

TEST_F(Frame, ShownAndRecordedConfigsRunAgainFromAnotherFolder) {
  program.write("course/traces/a b.txt", "0x1000 R\n0x2000 W\n0x3000 R\n0x1000 R\n");
  program.write("course/base.yaml", "extends: sifive-u74\nworkload: {trace: traces/a b.txt}");
  program.write("course/week/m.yaml", "extends: ../base.yaml\nos: {policy: {name: aging, bits: 3}}");
  const nlohmann::json result = program.json({"run", "course/week/m.yaml", "--frames", "2"});
  EXPECT_EQ(result["references"], 4);

  const Program elsewhere;
  elsewhere.write("shown.yaml", output_of({"show", "course/week/m.yaml", "--frames", "2"}));
  elsewhere.write("config.json", result["config"].dump());
  elsewhere.write("result.json", result.dump(2));
  for (const char* file : {"shown.yaml", "config.json", "result.json"})
    EXPECT_EQ(elsewhere.json({"run", file}), result);
}

TEST_F(Frame, ShortcutsAreTextAndComeBeforeSet) {
  program.write("#a: [b].txt", "0x1000\n");
  EXPECT_EQ(program.json({"run", "--trace", "#a: [b].txt"})["references"], 1);
  EXPECT_EQ(program.json({"run", "--refs", "[1, 2, 3]."})["references"], 3);
  EXPECT_EQ(program.json({"run", "--trace", "-", "--format", "pages"}, "1 2")["references"], 2);
  EXPECT_THAT(output_of({"show", "--set", "memory.frames=5", "--frames", "3"}), HasSubstr("frames: 5"));
  EXPECT_THAT(output_of({"show", "--set", "extends=zen4", "--frames", "3"}), ContainsRegex("x86-64.*frames: 3"));
}

TEST_F(Frame, EveryPresetRunsAsItStands) {
  for (const sim::BuiltinConfig& config : sim::builtin_configs()) {
    if (config.is_lesson()) continue;
    EXPECT_GT(program.json({"run", std::string(config.name())})["faults"], 0) << config.name();
  }
}

TEST_F(Frame, ExtendsFollowsFilesUpToTheLimit) {
  for (int file = 1; file <= 32; ++file) {
    program.write(std::to_string(file) + ".yaml", "extends: " + std::to_string(file + 1) + ".yaml");
  }
  program.write("33.yaml", "seed: 7");
  EXPECT_THAT(output_of({"show", "2.yaml"}), HasSubstr("seed: 7"));
  EXPECT_THAT(program.run({"show", "1.yaml"}).err, HasSubstr("32.yaml:1: extends: the chain is over the limit of 32"));

  program.write("33.yaml", "extends: ./31.yaml");
  EXPECT_THAT(program.run({"show", "31.yaml"}).err, HasSubstr("33.yaml:1: extends: \"./31.yaml\" leads back"));

  program.write("33.yaml", std::string((1 << 20) - 16, '#'));
  EXPECT_EQ(program.run({"show", "32.yaml"}).status, 0);
  EXPECT_THAT(program.run({"show", "31.yaml"}).err, HasSubstr("limit of 1 MiB"));
}

TEST_F(Frame, ASharedBaseDoesNotUndoItsFirstUser) {
  program.write("small.yaml", "extends: textbook\nmemory: {frames: 3}");
  program.write("lru.yaml", "extends: textbook\nos: {policy: lru}");
  program.write("both.yaml", "extends: [small.yaml, lru.yaml]");
  EXPECT_THAT(output_of({"run", "both.yaml", "--refs", "1"}), HasSubstr("3 frames of 4 KiB, lru"));
}

TEST_F(Frame, WrongUseIsStatusTwoAndSaysHowToFixIt) {
  program.write("m.yaml", "seed: 2");
  const std::pair<Words, const char*> cases[] = {
      {{"rnu"}, "did you mean run?"},
      {{"m.yaml"}, "mmusim run m.yaml"},
      {{"run", "m"}, "did you mean m.yaml?"},
      {{"run", "."}, "is a folder"},
      {{"run", "/dev/null"}, "is empty"},
      {{"run", "--frame", "3"}, "did you mean --frames?"},
      {{"run", "--frames"}, "--frames needs a value"},
      {{"run", "--json", "--verify"}, "--json needs a value"},
      {{"run", "--verify=yes"}, "--verify takes no value"},
      {{"run", "--frames", "-3"}, "--frames: memory.frames: \"-3\" is negative"},
      {{"run", "--seed", "1", "--seed", "2"}, "given twice"},
      {{"run", "--refs", "1", "2", "3"}, "in quotes"},
      {{"run", "--refs", "1", "2"}, "in quotes"},
      {{"run", "--refs", "1", "--trace", "a"}, "keep one"},
      {{"run", "--set", "memory.frames"}, "is not KEY=VALUE"},
      {{"run", "--policy", "lru,opt"}, "mmusim sweep"},
      {{"run", "--from", "5", "--to", "4"}, "--to 4 comes before --from 5"},
      {{"run", "--to", "4"}, "workload.references"},
      {{"run", "m.yaml", "--json", "./m.yaml"}, "m.yaml"},
      {{"list"}, "presets|lessons"},
      {{"list", "polices"}, "did you mean policies?"},
  };
  for (const auto& [arguments, message] : cases) {
    const Outcome outcome = program.run(arguments);
    EXPECT_EQ(outcome.status, 2) << message;
    EXPECT_THAT(outcome.err, HasSubstr(message));
    EXPECT_EQ(outcome.out, "");
  }
  EXPECT_EQ(program.read("m.yaml"), "seed: 2");
}

TEST_F(Frame, AFailedWriteIsStatusOneAndAClosedPipeIsQuiet) {
  for (const std::string command : {"run --refs 1", "run --refs 1 --json -", "show", "--help"}) {
    const Outcome full = program.shell("mmusim " + command + " > /dev/full");
    EXPECT_EQ(full.status, 1) << command;
    EXPECT_THAT(full.err, HasSubstr("No space left"));
    const Outcome closed = program.shell("exec 3> >(true); wait $!; mmusim " + command + " >&3");
    EXPECT_EQ(closed.status, 0) << command;
    EXPECT_EQ(closed.err, "");
  }
}

TEST_F(Frame, RunningOutOfMemoryIsAMessage) {
  const std::string limited = "ulimit -v 200000; mmusim ";
  if (program.shell(limited + "--version").status != 0) GTEST_SKIP() << "a sanitizer needs its address space";
  const Outcome outcome = program.shell(limited + "run --set caches=[{size:\\ 1GiB},{size:\\ 1GiB}] --json r.json");
  EXPECT_EQ(outcome.status, 1);
  EXPECT_THAT(outcome.err, HasSubstr("out of memory"));
  EXPECT_FALSE(program.exists("r.json"));
}

TEST_F(Frame, EveryCommandHasHelpWithExamples) {
  const std::string overview = output_of({"--help"}), manual = output_of({"--man-page"});
  for (const sim::Command& command : sim::commands()) {
    const std::string name(command.name), help = output_of({name, "--help"});
    EXPECT_THAT(overview, HasSubstr("\n  " + name + ' '));
    EXPECT_THAT(manual, HasSubstr(".SS \\&mmusim " + name));
    EXPECT_THAT(help, ContainsRegex("Examples:\n  # .*\n  mmusim " + name));
    EXPECT_EQ(output_of({"help", name}), help);
  }
  EXPECT_THAT(output_of({"--version"}), ContainsRegex("^mmusim [0-9]+\\.[0-9]+\\.[0-9]+\n$"));
}

TEST_F(Frame, HelpOffersNoFlagThatTheCommandRefuses) {
  EXPECT_THAT(output_of({"eat", "--help"}), ContainsRegex("--trace FILE +does not apply"));
  EXPECT_THAT(output_of({"curve", "--help"}), ContainsRegex("--frames N +does not apply"));
  EXPECT_THAT(output_of({"translate", "--help"}), ContainsRegex("--refs STRING +does not apply"));
  EXPECT_THAT(output_of({"run", "--help"}), testing::Not(HasSubstr("does not apply")));
  EXPECT_THAT(output_of({"list", "policies"}), HasSubstr("every reference; with some options, also a timer"));
}

TEST_F(Frame, TheOverviewAndTheManPageShowTheMainUses) {
  for (const char* flag : {"--help", "--man-page"})
    EXPECT_THAT(output_of({flag}), ContainsRegex("mmusim run mine.yaml.*mmusim eat\n.*the reference bits")) << flag;
  EXPECT_THAT(output_of({"--man-page"}), HasSubstr(".B 3\n"));
  EXPECT_EQ(program.shell("mmusim show textbook > mine.yaml && mmusim run mine.yaml").status, 0);
}

TEST_F(Frame, ListDescribesWhatIsBuiltIn) {
  const std::pair<const char*, const char*> cases[] = {
      {"presets", "skylake +Intel Skylake"},
      {"policies", "Also called: second-chance\n +Needs: the reference bit\n +load_referenced "},
      {"allocations", "working-set"},
      {"formats", "lackey.*sv39"},
      {"patterns", "zipf"},
      {"keys", "memory.latency"},
  };
  for (const auto& [topic, pattern] : cases) EXPECT_THAT(output_of({"list", topic}), ContainsRegex(pattern));
}

TEST_F(Frame, TheSchemaComesFromTheDeclaredKeys) {
  const nlohmann::json schema = nlohmann::json::parse(output_of({"show", "--schema"}));
  const nlohmann::json& memory = schema.at("properties").at("memory");
  EXPECT_EQ(memory.at("additionalProperties"), false);
  EXPECT_EQ(memory.at("properties").at("frames").at("maximum"), 1 << 28);
  EXPECT_EQ(memory.at("properties").at("latency").at("default"), "200ns");
}

TEST_F(Frame, BashCompletesCommandsFlagsAndValues) {
  program.write("skyline.yaml", "");
  const std::pair<std::string, std::string> cases[] = {
      {"sh", "show"},
      {"run --fra", "--frames"},
      {"run --policy two-h", "two-handed-clock"},
      {"run sky", "skylake-vm skylake skyline.yaml"},
      {"run --trace sky", "skyline.yaml"},
      {"run --set memory.l", "memory.latency="},
      {"list pol", "policies"},
  };
  for (const auto& [typed, offered] : cases) {
    const Outcome outcome = program.shell("source <(mmusim --bash-completion); COMP_WORDS=(mmusim " + typed +
                                          "); COMP_CWORD=$((${#COMP_WORDS[@]} - 1)); _mmusim; echo ${COMPREPLY[@]}");
    EXPECT_EQ(outcome.out, offered + '\n');
  }
}

TEST_F(Frame, TheSilberschatzPresetReadsTheCoursesAddresses) {
  program.write("addresses.txt", "16916\r\n62493\r\n");
  EXPECT_THAT(output_of({"run", "silberschatz", "--trace", "addresses.txt", "--translations", "-"}),
              HasSubstr("Virtual address: 62493 Physical address: 285 "));
  EXPECT_EQ(program.json({"run", "silberschatz", "--refs", "1 2 1"}).at("faults"), 2);
  EXPECT_EQ(program.run({"run", "--trace", "addresses.txt"}).status, 2);
}

TEST_F(Frame, TheSlowdownIsAgainstTheNearestCache) {
  EXPECT_THAT(output_of({"run", "--refs", "1*5", "--set", "workload.warmup=2", "--set", "caches=[{}]"}),
              HasSubstr(" 1x a hit in the L1 cache"));
}

TEST_F(Frame, RealMachinesPageInFewFrames) {
  for (const char* preset : {"pentium-pro", "r3000-like", "sifive-u74", "skylake", "zen4"}) {
    EXPECT_GT(program.json({"run", preset, "--frames", "64"}).at("evictions"), 1000) << preset;
  }
}

TEST_F(Frame, AMachineThatCannotRunIsRefusedAtItsLine) {
  program.write("m.yaml", "seed: 1\nos:\n  allocation: {name: fixed, frames: [65]}\n");
  EXPECT_THAT(program.run({"run", "m.yaml"}).err, HasSubstr("m.yaml:3: os.allocation.frames: the quotas add up"));
}

TEST_F(Frame, LessonsAreListedInTheCoursesOrder) {
  EXPECT_THAT(output_of({"list", "lessons"}),
              ContainsRegex("Lesson 1:.*Lesson 2:.*Lesson 9:.*Lesson 10:.*Lesson 12:.*hog"));
}

TEST_F(Frame, StepsSaysWhenAPolicyGotNoTick) {
  EXPECT_THAT(output_of({"steps", "--refs", kBelady, "--policy", "aging"}), HasSubstr("os.tick is 1000 refs"));
  EXPECT_THAT(output_of({"steps", "--refs", kBelady, "--policy", "aging", "--set", "os.tick=2 refs"}),
              Not(HasSubstr("No tick")));
  EXPECT_THAT(output_of({"steps", "--refs", kBelady, "--policy", "clock"}), Not(HasSubstr("No tick")));
}

}  // namespace
}  // namespace mmusim::test
