// The recorder. What the page makes of its recording is tested in a browser, under tests/viewer/.

#include <gmock/gmock.h>

#include <nlohmann/json.hpp>

#include "sim/machine/child.h"
#include "sim/viewer/hindsight.h"
#include "sim/viewer/modules.h"
#include "sim/viewer/overview.h"
#include "sim/viewer/page.h"
#include "sim/viewer/recorder.h"
#include "sim/viewer/replay.h"
#include "tests/os/random_machine.h"
#include "tests/support/machine.h"
#include "tests/support/program.h"

namespace mmusim::sim::viewer {
namespace {

hw::PageId page(std::uint64_t number, hw::Asid process = 0) { return {process, hw::Page{number}}; }

// Each page is in its first stay, which has the page's number.
std::vector<Hindsight::Choice> rivals(std::initializer_list<Stay> stays) {
  std::vector<Hindsight::Choice> choices;
  for (const Stay stay : stays) choices.push_back({page(stay), stay});
  return choices;
}

TEST(Hindsight, JudgesEachEvictionByTheUsesThatFollowIt) {
  Hindsight hindsight;
  hindsight.note_eviction(2, rivals({1, 2, 3}));
  hindsight.note_use(1, 10);
  hindsight.note_eviction(4, rivals({3, 4, 1}));
  hindsight.note_succession(2, 5);
  hindsight.note_use(5, 11);
  hindsight.note_use(3, 12);
  hindsight.note_use(5, 13);

  const Hindsight::Verdict first = hindsight.verdict(0);
  EXPECT_EQ(first.victim.next_use, 11);
  EXPECT_EQ(first.lru.next_use, 10);
  EXPECT_EQ(first.opt.stay, 3);
  EXPECT_EQ(first.rank, 1);

  const Hindsight::Verdict second = hindsight.verdict(1);
  EXPECT_EQ(second.never_again, 2);
  EXPECT_EQ(second.opt.stay, 4);
}

TEST(Overview, MergesColumnsAndRowsWithoutLosingAFault) {
  Overview overview;
  for (std::uint64_t index = 0; index < 10'000; ++index) {
    overview.advance(1);
    overview.note_use(page(index), index == 777);
  }
  ASSERT_EQ(overview.span(), 32);
  ASSERT_EQ(overview.columns().size(), 313);
  EXPECT_EQ(overview.columns()[777 / 32].faults, 1);

  const std::vector<Overview::Row> rows = overview.rows();
  ASSERT_EQ(rows.size(), 157);
  EXPECT_EQ(rows[777 / 64].lowest, page(768));
  EXPECT_EQ(rows[777 / 64].cells, std::string(24, ' ') + "x." + std::string(287, ' '));
}

TEST(Overview, KeepsARowForEachProcess) {
  Overview overview;
  for (std::uint64_t index = 0; index < 1024; ++index) {
    overview.advance(1);
    overview.note_use(page(index << 49, static_cast<hw::Asid>(index)), false);
  }
  EXPECT_EQ(overview.rows().size(), 256);
}

nlohmann::json recording_in(const std::string& html) {
  const std::string opening = "id=\"recording\">";
  const std::size_t start = html.find(opening) + opening.size();
  return nlohmann::json::parse(html.substr(start, html.find("</script>", start) - start));
}

TEST(Modules, AreJoinedAfterWhatTheyImport) {
  const std::vector<EmbeddedFile> files = {{"main.js", "import {\n  one,\n  two,\n} from './parts.js';\ntwo(one);\n"},
                                           {"parts.js", "export const one = 1;\nexport function two(a) {}\n"},
                                           {"circle.js", "import { a } from './circle.js';\n"},
                                           {"default.js", "export default 1;\n"}};
  EXPECT_EQ(join_modules(files, "main.js"),
            "const modules = {};\n"
            "modules['parts.js'] = (() => {\nconst one = 1;\nfunction two(a) {}\nreturn { one, two };\n})();\n"
            "modules['main.js'] = (() => {\nconst {\n  one,\n  two,\n} = modules['parts.js'];\ntwo(one);\n"
            "return {  };\n})();\n");
  for (const char* entry : {"circle.js", "default.js", "missing.js"}) {
    EXPECT_THROW(join_modules(files, entry), std::logic_error) << entry;
  }
}

TEST(Replay, OfSeveralConfigsIsOnePageWithItsTitleAsText) {
  const std::string belady = "{os: {policy: fifo}, workload: {refs: 1 2 3 4 1 2 5 1 2 3 4 5}, memory: {frames: ";
  const std::string title = "</script>@SCRIPT@";
  const std::string html =
      replay_page({test::config_of(belady + "3}}"), test::config_of(belady + "4}}")}, title, [](const std::string&) {});
  const nlohmann::json recording = recording_in(html);
  EXPECT_EQ(recording["title"], title);
  EXPECT_EQ(recording["runs"][0]["result"]["faults"], 9);
  EXPECT_EQ(recording["runs"][1]["result"]["faults"], 10);
  EXPECT_NE(html.find('>' + page_script() + "</script>"), std::string::npos);
  EXPECT_NE(html.find("<style>" + page_styles() + "</style>"), std::string::npos);
}

TEST(Replay, RecordsEveryFaultOfAKernelUnderPressure) {
  test::Program program;
  program.write("m.yaml", R"(
memory: {frames: 12}
mmu: {format: sv39, ad_bits: software, tlb: {entries: 2}, l2_tlb: {entries: 4}}
os: {tick: 7 refs, quantum: 9 refs, pageout: {low: 1, high: 2}, read_ahead: 1, load_control: {window: 20}}
workload: {pattern: zipf, pages: 20, references: 60, copies: 3, locked: [0], read_only: [5]}
)");
  for (const char* policy : {"aging", "two-handed-clock", "car"}) {
    const nlohmann::json result = program.json({"run", "m.yaml", "--policy", policy, "--html", "replay.html"});
    const nlohmann::json steps = recording_in(program.read("replay.html"))["runs"][0]["steps"];
    const auto count = [&](const char* kind) {
      return std::count_if(steps.begin(), steps.end(), [&](const auto& step) { return step["kind"] == kind; });
    };
    EXPECT_EQ(count("retire"), 180) << policy;
    EXPECT_EQ(count("fault"), result["faults"]) << policy;
  }
}

std::string recording_of(const std::string& yaml, const Coverage& coverage, Recorder::Way way) {
  const auto run = [&] {
    const Config config = test::config_of(yaml);
    const Workloads workloads = make_workloads(config, [](const std::string&) {});
    Recorder recorder(config, workloads, coverage, way);
    RunOptions options;
    options.observers = {&recorder};
    return recorder.finish(simulate(config, workloads, options));
  };
  return Child(run).finish();
}

// Where the two ways differ, as a JSON patch.
std::string difference_of_ways(const std::string& yaml, const Coverage& coverage) {
  const std::string quick = recording_of(yaml, coverage, Recorder::Way::Quick);
  const std::string exact = recording_of(yaml, coverage, Recorder::Way::EveryEvent);
  return quick == exact ? "" : nlohmann::json::diff(nlohmann::json::parse(exact), nlohmann::json::parse(quick)).dump();
}

TEST(Replay, IsTheSameTheQuickWayOnRandomMachines) {
  for (std::uint64_t seed = 1; seed <= 60; ++seed) {
    os::RandomMachine machine(seed);
    const std::string yaml =
        seed % 2 == 0 ? machine.yaml() : machine.sharing_yaml(os::policies()[seed / 2 % os::policies().size()]);
    const std::uint64_t from = 1 + seed * 37 % 150;
    ASSERT_EQ(difference_of_ways(yaml, {from, from + 8}), "") << "from " << from << " on " << yaml;
  }
}

// Here a column of the overview has many references, and the last window lies beyond the end.
TEST(Replay, IsTheSameTheQuickWayOnLongerRuns) {
  for (const char* machine : {
           "memory: {frames: 40}, os: {policy: clock, flush_on_clear: false}, mmu: {tlb: 16}",
           "memory: {frames: 300}, os: {allocation: {name: working-set, window: 90}}",
           "memory: {frames: 40}, os: {policy: aging, tick: 50 refs, pageout: {low: 2, high: 6}, read_ahead: 2}",
           "memory: {frames: 48}, mmu: {page_size: 64B, levels: [3, 3, 3]}, os: {huge_pages: true, first_touch: zero}",
       }) {
    const std::string yaml = fmt::format(
        "{{{}, workload: {{pattern: zipf, pages: 200, references: 4000, write_fraction: 0.2, copies: 2}}}}", machine);
    for (const std::uint64_t from : {30, 4000, 9000}) {
      EXPECT_EQ(difference_of_ways(yaml, {from, from + 40}), "") << "from " << from << " on " << yaml;
    }
  }
}

}  // namespace
}  // namespace mmusim::sim::viewer
