#include <gmock/gmock.h>

#include <fstream>

#include "hw/error.h"
#include "sim/workload/recorder/file.h"
#include "sim/workload/recorder/valgrind.h"
#include "sim/workload/workload.h"
#include "tests/support/program.h"

namespace mmusim::test {
namespace {

using testing::HasSubstr;
namespace mmt = sim::mmt;

class RealProgram : public testing::Test {
 protected:
  void SetUp() override {
    const std::filesystem::path build = std::filesystem::path(MMUSIM_PROGRAM).parent_path();
    if (!sim::find_program(build / "mmusim-amd64-linux")) GTEST_SKIP() << "The Valgrind tool is not built";
    std::filesystem::create_symlink(build / "recorded-program", program.folder() / "p");
  }

  // Both outputs. Bash puts each command's name in the variable `_`, which would move the stack, so `same` removes it.
  std::string shell(const std::string& script) const {
    return program.shell("exec 2>&1; same() { env -u _ \"$@\"; }\n" + script).out;
  }

  static std::unique_ptr<mmt::Stream> stream_of(const std::string& bytes) {
    return mmt::read_file(std::make_unique<sim::MemorySource>(bytes), "t.mmt");
  }

  static std::string error_of_reading(const std::string& bytes) {
    try {
      for (const auto stream = stream_of(bytes); !stream->next_chunk().empty();) {
      }
    } catch (const hw::InputError& error) {
      return error.what();
    }
    return "";
  }

  Program program;
};

TEST_F(RealProgram, HasTheReferencesThatLackeyPrints) {
  shell(R"(same valgrind --tool=lackey --trace-mem=yes --log-file=log ./p; grep -v ^== log >expected
           same mmusim record -o got -- ./p)");
  EXPECT_THAT(program.read("expected"), HasSubstr("\n M "));
  EXPECT_EQ(shell("diff expected got | head"), "");
}

TEST_F(RealProgram, FallsBackToLackeyWhenValgrindIsAnotherVersion) {
  program.write("bin/valgrind", "#!/bin/sh\ncase $* in *--version*) echo valgrind-0.1;; *) exec " +
                                    sim::find_program("valgrind").value_or("") + " \"$@\";; esac\n");
  const std::string out = shell(R"(chmod +x bin/valgrind; mmusim record -o ours -- ./p; PATH=$PWD/bin:$PATH
                                   mmusim record -o t --skip 1 --references 500 -- ./p; grep -c , t
                                   mmusim record -o t --start-at main -- ./p; mmusim record -o t -- ./p avx512)");
  EXPECT_THAT(out, HasSubstr("installed is \"0.1\" (build mmusim again), so Valgrind's lackey records instead"));
  EXPECT_THAT(out, HasSubstr("\n500\n"));
  EXPECT_THAT(out, HasSubstr("need the names of functions"));
  EXPECT_THAT(out, HasSubstr("an instruction that Valgrind does not know"));
}

TEST_F(RealProgram, GivesOneResultLiveAndFromEitherFormat) {
  for (const std::string part : {"", "--data-only --skip 7 --references 1001"}) {
    shell("mmusim record -o t.mmt " + part + " -- ./p");
    shell("mmusim record -o t.txt " + part + " -- ./p");
    for (const std::string split : {"false", "true"}) {
      const auto result_of = [&](const char* trace) {
        const nlohmann::json all =
            program.json({"run", "skylake", "--trace", trace, "--set", "workload.split_accesses=" + split, "--set",
                          "workload.mappings=false"});
        return std::vector{all.at("references"), all.at("faults"), all.at("cycles")};
      };
      EXPECT_EQ(result_of("t.mmt"), result_of("t.txt"));
    }
  }
  // OPT reads the references twice.
  shell(R"(mmusim record -o t.txt -- ./p
           for policy in lru opt; do
             mmusim run --policy $policy --frames 8 --set workload.mappings=false --csv - -- ./p >>live
             mmusim run --policy $policy --frames 8 --csv - --trace t.txt >>stored
           done)");
  EXPECT_THAT(program.read("live"), HasSubstr("faults"));
  EXPECT_EQ(program.read("live"), program.read("stored"));
}

// The fast path does not look at the fetches of a block that are repeats. --clocked looks at every reference.
TEST_F(RealProgram, HasEveryCounterOfThePlainPathThoughRepeatsAreSkipped) {
  shell("mmusim record -o t.mmt --references 30000 -- ./p");
  program.write("m.yaml", R"(
    mmu: {format: x86-64, tlb: {entries: 4, ways: 2}, itlb: {entries: 2, latency: 1ns}, l2_tlb: 8}
    caches: [{size: 512B, ways: 2, latency: 1ns}, {size: 2KiB, ways: 4, latency: 2ns}]
    icache: {size: 256B, ways: 4, latency: 2ns}
    memory: {frames: 5, latency: 5ns}
    disk: {latency: 50ns}
    os: {tick: 700ns, quantum: 3us}
    workload: {trace: t.mmt, warmup: 1001, copies: 2})");
  for (const char* policy : {"lru", "aging"}) {
    const nlohmann::json fast = program.json({"run", "m.yaml", "--policy", policy});
    EXPECT_GT(fast.at("evictions"), 20);
    EXPECT_EQ(fast, program.json({"run", "m.yaml", "--policy", policy, "--clocked"}));
  }
}

TEST_F(RealProgram, ReadsItsCodeFromItsFileAndFreesWhatItUnmaps) {
  shell("mmusim record -o t.mmt -- ./p thread");
  const nlohmann::json result = program.json({"run", "--trace", "t.mmt", "--frames", "400", "--top", "9", "--verify"});
  EXPECT_GT(result.at("file_reads"), 10);
  EXPECT_GT(result.at("cow_copies"), 0);
  EXPECT_EQ(result.at("disk_reads"), result.at("file_reads"));
  EXPECT_LT(result.at("peak_frames"), result.at("faults").get<int>() + result.at("cow_copies").get<int>());
  std::map<std::string, int> faults;
  for (const nlohmann::json& row : result.at("top").at("mappings")) {
    faults[std::filesystem::path(row.at("name").get<std::string>()).filename()] = row.at("faults");
  }
  EXPECT_THAT(faults, testing::ElementsAre(testing::Pair("(anonymous)", testing::Ge(100)), testing::Key("(heap)"),
                                           testing::Key("(stack)"),
                                           testing::Pair("recorded-program", result.at("file_reads").get<int>())));
  for (const char* page_size : {"256B", "4KiB", "64KiB"}) {
    const auto faults_under = [&](const char* policy) {
      return program
          .json({"run", "--trace", "t.mmt", "--frames", "6", "--page-size", page_size, "--policy", policy, "--verify"})
          .at("faults");
    };
    EXPECT_LT(faults_under("opt"), faults_under("lru")) << page_size;
  }
  EXPECT_THAT(shell("mmusim curve --trace t.mmt"), HasSubstr("as with mappings: false"));
}

// With lines as large as pages, Cachegrind's caches are TLBs.
TEST_F(RealProgram, MissesInSkylakesTlbsAsCachegrindDoes) {
  shell(R"(export LC_ALL=C
           awk 'BEGIN { for (x = 1; i++ < 12000;) { x = x * 16807 % 2147483647; print x, "is on line", i } }' >lines
           same valgrind --tool=cachegrind --cache-sim=yes --I1=524288,8,4096 --D1=262144,4,4096 --LL=6291456,12,4096 \
             --cachegrind-out-file=counts sort --parallel=1 -o sorted lines
           awk '/^summary/ { print $6 + $9, $4 + $7 + $10 }' counts >expected
           same mmusim run skylake --json result -- sort --parallel=1 -o sorted lines)");
  double data_misses = 0, second_level_misses = 0;
  std::ifstream(program.folder() / "expected") >> data_misses >> second_level_misses;
  ASSERT_GT(data_misses, 1000);
  const nlohmann::json result = nlohmann::json::parse(program.read("result"));
  EXPECT_NEAR(result.at("dtlb").at("misses"), data_misses, 0.03 * data_misses);
  EXPECT_NEAR(result.at("l2_tlb").at("misses"), second_level_misses, 0.03 * second_level_misses);
}

TEST_F(RealProgram, IsFollowedThroughExecButNotIntoChildren) {
  program.write("wrapper", "#!/bin/sh\nexec ./p failed-exec\n");
  const std::string writes = " | grep -c '^ S .*000,1$'";
  const std::string record = "mmusim record -o - --start-at touch_pages --stop-at count_once -- ";
  EXPECT_EQ(shell("chmod +x wrapper; " + record + "./wrapper" + writes), "100\n");
  EXPECT_THAT(shell("mmusim record -o t.mmt -- ./wrapper"), testing::StartsWith("Recorded"));
  const std::string forked = shell(record + "sh -c './p; true'");
  EXPECT_THAT(forked, HasSubstr("started 1 other process"));
  EXPECT_THAT(forked, HasSubstr("never reached a function named \"touch_pages\""));
}

TEST_F(RealProgram, SaysWhenAFunctionIsNotReached) {
  EXPECT_THAT(shell("mmusim record -o t --start-at touch_page -- ./p"), HasSubstr("did you mean \"touch_pages\"?"));
  EXPECT_FALSE(program.exists("t"));
  EXPECT_THAT(shell("mmusim record -o t --stop-at nothing -- ./p"), HasSubstr("ran to its end"));
  EXPECT_THAT(shell("mmusim curve --start-at main"), HasSubstr("needs a program"));
}

TEST_F(RealProgram, IsEndedAtItsStopEvenIfItThenSleeps) {
  EXPECT_THAT(shell("timeout 60 mmusim record -o t --stop-at count_once -- ./p sleep"),
              testing::StartsWith("Recorded"));
}

TEST_F(RealProgram, FailsWhenValgrindGivesUp) {
  const Outcome unknown = program.run({"record", "-o", "t", "--", "./p", "avx512"});
  EXPECT_EQ(unknown.status, 1);
  EXPECT_THAT(unknown.err, HasSubstr("-march=native"));
  EXPECT_THAT(unknown.err, HasSubstr("unhandled instruction bytes: 0x62"));
  program.write("script", "#!/no/such/interpreter\n");
  EXPECT_THAT(shell("chmod +x script; mmusim record -o t -- ./script; echo status $?"),
              testing::AllOf(HasSubstr("could not trace"), HasSubstr("status 1\n")));
  EXPECT_FALSE(program.exists("t"));
}

TEST_F(RealProgram, NeverStartsFromAFile) {
  const Outcome first = program.run({"run", "--json", "-", "--", "sh", "-c", "echo ran; echo >>runs"});
  EXPECT_EQ(first.err, "ran\n");
  EXPECT_EQ(nlohmann::json::parse(first.out)["config"]["workload"]["program"], "sh -c 'echo ran; echo >>runs'");
  program.write("result.json", first.out);
  EXPECT_THAT(shell("mmusim run result.json"), HasSubstr("last words: -- sh -c 'echo ran; echo >>runs'"));
  EXPECT_EQ(program.read("runs"), "\n");
  EXPECT_EQ(program.json({"run", "textbook"}), nlohmann::json::parse(shell("mmusim run --json - -- textbook")));
}

TEST_F(RealProgram, RunsOnceForASweepAndNotAgainWhenItResumes) {
  const std::string sweep = "mmusim sweep --frames 8,16 --out s --csv - -- sh job";
  program.write("job", "echo >>runs\n");
  shell(sweep + " >first");
  EXPECT_THAT(shell("rm -r s/points; " + sweep + " >second"), HasSubstr("does not run again"));
  EXPECT_THAT(program.read("first"), HasSubstr("faults"));
  EXPECT_EQ(program.read("first"), program.read("second"));
  EXPECT_EQ(program.read("runs"), "\n");
  EXPECT_THAT(shell("touch -d tomorrow job; " + sweep), HasSubstr("job has changed"));
}

TEST_F(RealProgram, RecordingKeepsMappingsAndThreadsInOrder) {
  shell("mmusim record -o t.mmt -- ./p thread");
  const std::string bytes = program.read("t.mmt");
  std::string story;
  mmt::Word area = 0;
  int writes = 0;
  const auto on_note = [&](mmt::Note note) {
    if (note.is(kMmtMap) && note[3] == kMmtFile && story.empty())
      story = note.texts(5)[0].substr(note.texts(5)[0].rfind('/'));
    if (note.is(kMmtMap) && note[3] == kMmtAnonymous && note[1] == 409600) area = note[0];
    if (note.is(kMmtUnmap) && note[0] == area) story += ", unmapped after " + std::to_string(writes);
    if (note.is(kMmtThread)) story += ", thread " + std::to_string(note[0]);
  };
  mmt::Blocks blocks;
  const auto on_run = [&](const mmt::Block& /*block*/, const mmt::Word* record) {
    blocks.for_each_reference(record, [&](mmt::Event event, mmt::Word address) {
      if (event.size() == 1 && event.kind() == kMmtStore && area != 0 && address - area < 409600) ++writes;
    });
  };
  const auto stream = stream_of(bytes);
  for (auto chunk = stream->next_chunk(); !chunk.empty(); chunk = stream->next_chunk())
    blocks.walk(chunk, on_note, on_run);
  EXPECT_THAT(story, testing::StartsWith("/recorded-program, thread 1, unmapped after 100, thread 2, thread 1"));
}

TEST_F(RealProgram, RecordingNamesTheFunctionOfEachFetch) {
  shell("mmusim record -o t.mmt --start-at count_once --references 1 -- ./p");
  sim::WorkloadSpec spec;
  spec.kind = sim::WorkloadSpec::Kind::Trace;
  spec.trace = program.folder() / "t.mmt";
  const auto workload = sim::make_workload(spec, {});
  const auto source = workload->open();
  const hw::Span<hw::Reference> batch = source->next_batch();
  ASSERT_EQ(batch.size(), 1U);
  const sim::Function* function = workload->function_at(batch.first->address);
  ASSERT_NE(function, nullptr);
  EXPECT_EQ(function->name, "count_once");
  EXPECT_THAT(function->object, testing::EndsWith("/recorded-program"));
}

TEST_F(RealProgram, AnyDamageToARecordingIsFound) {
  shell("mmusim record -o t.mmt --references 300 -- ./p");
  const std::string whole = program.read("t.mmt");
  ASSERT_EQ(error_of_reading(whole), "");
  for (std::size_t at = 0; at < whole.size(); at += 3) {
    EXPECT_THAT(error_of_reading(whole.substr(0, at)), HasSubstr("cut short"));
    std::string changed = whole;
    changed[at] = static_cast<char>(~changed[at]);
    EXPECT_THAT(error_of_reading(changed), HasSubstr("t.mmt: ")) << at;
  }
  EXPECT_THAT(error_of_reading(whole + whole), HasSubstr("more bytes follow its end"));
  EXPECT_THAT(error_of_reading(std::string(whole).replace(8, 1, "\2")), HasSubstr("version 2"));
}

}  // namespace
}  // namespace mmusim::test
