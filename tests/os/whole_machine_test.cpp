#include <fmt/format.h>
#include <gmock/gmock.h>

#include <algorithm>

#include "hw/board.h"
#include "os/kernel.h"
#include "sim/machine/child.h"
#include "sim/machine/page_image.h"
#include "sim/machine/programs.h"
#include "sim/machine/verifier.h"
#include "tests/os/digest.h"
#include "tests/os/random_machine.h"
#include "tests/support/machine.h"

namespace mmusim::os {
namespace {

enum class Bug : std::uint8_t {
  None,
  SkippedWriteback,
  SkippedInvalidation,
  NoProtectionAtFork,
  NoInvalidationAtFork,
  DirtyBitLostAtUnmap,
};

// Stands between the kernel and the board, and drops one kind of order.
class FaultyControls final : public hw::Controls {
 public:
  FaultyControls(hw::Controls& real, Bug bug) : real_(real), bug_(bug) {}

  bool forking = false;

  void invalidate(PageId page) override {
    if (bug_ != Bug::SkippedInvalidation && !(bug_ == Bug::NoInvalidationAtFork && forking)) real_.invalidate(page);
  }
  bool start_disk(hw::DiskRequest& request, bool nothing_else_to_do) override {
    return (bug_ == Bug::SkippedWriteback && request.write) || real_.start_disk(request, nothing_else_to_do);
  }

  const hw::BoardConfig& config() const override { return real_.config(); }
  const hw::PteFormat& format() const override { return real_.format(); }
  hw::LocalTime& time() override { return real_.time(); }
  hw::SparseMemory& memory() override { return real_.memory(); }
  PhysicalAddress first_table_address() const override { return real_.first_table_address(); }
  void switch_to(Asid id, PhysicalAddress root, hw::MmuCounters& counts) override { real_.switch_to(id, root, counts); }
  void invalidate_all(Asid process) override { real_.invalidate_all(process); }
  void fill_tlb(PageId page, Access access, Frame frame, hw::Rights rights, bool dirty) override {
    real_.fill_tlb(page, access, frame, rights, dirty);
  }
  void set_alarm(hw::Alarm alarm, std::optional<hw::Period> period) override { real_.set_alarm(alarm, period); }
  void preload(const hw::PageTransfer& page) override { real_.preload(page); }
  void zero(Frame frame) override { real_.zero(frame); }
  void invalidate_upper_entry(PageId page, unsigned level) override { real_.invalidate_upper_entry(page, level); }
  void fill_tlb_from_leaf(PageId page, Access access, Frame frame, hw::Rights rights, bool dirty,
                          unsigned bits) override {
    real_.fill_tlb_from_leaf(page, access, frame, rights, dirty, bits);
  }
  std::optional<hw::CacheCounters> icache_counters() const override { return real_.icache_counters(); }
  void drop_cached(Frame frame) override { real_.drop_cached(frame); }
  std::vector<hw::TlbContent> tlb_contents() const override { return real_.tlb_contents(); }
  std::vector<hw::CacheCounters> cache_counters() const override { return real_.cache_counters(); }
  void reset_cache_counters() override { real_.reset_cache_counters(); }
  Cycles disk_busy_time() override { return real_.disk_busy_time(); }

 private:
  hw::Controls& real_;
  Bug bug_;
};

// A verified machine whose parts stay in reach. It audits the kernel's tables after every reference.
class Rig final : public Observer {
 public:
  explicit Rig(const std::string& yaml, Bug bug = Bug::None, hw::Timing timing = hw::Timing::Decoupled,
               bool audits = true)
      : bug_(bug),
        audits_(audits),
        config_(test::config_of(yaml)),
        workloads_(sim::make_workloads(config_, [](const std::string&) {})),
        programs_(config_, workloads_, options_),
        image_(config_.kernel.first_touch == KernelConfig::FirstTouch::Zero
                   ? sim::zero_image()
                   : sim::signature_image(workloads_.size() == 1)),
        verifier_(*image_, config_.hardware.mmu.paging.page_bits),
        board_(hw::Board::build(config_.hardware, {timing, this, image_.get(), true})),
        controls_(*board_, bug),
        kernel_(controls_, config_.kernel, programs_.programs(), this) {
    board_->run(kernel_);
  }

  const hw::Board& board() const { return *board_; }
  Statistics statistics() const { return kernel_.statistics(); }
  const sim::Verification& verification() const { return verifier_.result(); }

  void on_start(const MachineView& machine) override { verifier_.on_start(machine); }
  void on_hardware(Cycles cycle, const hw::Event& event) override {
    verifier_.on_hardware(cycle, event);
    if (std::holds_alternative<hw::event::Issue>(event)) controls_.forking = false;
    const auto* write = std::get_if<hw::event::EntryWrite>(&event);
    if (write && write->set_dirty) dirtied_entry_ = write->address;
  }
  void on_kernel(Cycles /*cycle*/, const Event& event) override {
    if (audits_ && std::holds_alternative<event::Retire>(event)) kernel_.audit();
  }
  void on_space(Cycles cycle, const SpaceEvent& event) override {
    verifier_.on_space(cycle, event);
    const hw::PteFormat& format = board_->format();
    const auto* call = std::get_if<event::Call>(&event);
    if (call) controls_.forking = call->call.kind == SystemCall::Kind::Fork;
    if (bug_ == Bug::DirtyBitLostAtUnmap && call && call->call.kind == SystemCall::Kind::Unmap) {
      change_dirtied_entry([&](std::uint64_t entry) { return format.without_dirty(entry); });
    }
    if (bug_ == Bug::NoProtectionAtFork && controls_.forking && std::holds_alternative<event::Protect>(event)) {
      change_dirtied_entry([&](std::uint64_t entry) { return format.with_writable(entry, true); });
    }
  }

 private:
  // Changes, behind the kernel's back, the PTE in which the MMU last set D.
  template <class Change>
  void change_dirtied_entry(Change change) {
    std::uint64_t entry = 0;
    board_->memory().read(dirtied_entry_.value, reinterpret_cast<unsigned char*>(&entry), sizeof entry);
    entry = change(entry);
    board_->memory().write(dirtied_entry_.value, reinterpret_cast<unsigned char*>(&entry), sizeof entry);
  }

  Bug bug_;
  bool audits_;
  PhysicalAddress dirtied_entry_;
  sim::Config config_;
  sim::Workloads workloads_;
  sim::RunOptions options_;
  sim::Programs programs_;
  std::unique_ptr<hw::ProgramImage> image_;
  sim::Verifier verifier_;
  std::unique_ptr<hw::Board> board_;
  FaultyControls controls_;
  Kernel kernel_;
};

TEST(Verify, CatchesEachPlantedFault) {
  for (const Bug bug : {Bug::None, Bug::SkippedWriteback, Bug::SkippedInvalidation}) {
    test::in_own_simulation([&] {
      const Rig rig("{memory: {frames: 2}, os: {policy: fifo}, workload: {refs: 1w 2 3 1}}", bug);
      EXPECT_EQ(rig.verification().reads_checked, 3U);
      EXPECT_EQ(rig.verification().mismatches, bug == Bug::None ? 0U : 1U);
    });
  }
}

TEST(Verify, CatchesEachPlantedFaultOfSharing) {
  const std::pair<Bug, const char*> cases[] = {
      {Bug::NoProtectionAtFork, R"(a: 1w\na: fork b\na: 1w\nb: 1)"},
      {Bug::NoInvalidationAtFork, R"(a: 1w\na: fork b\na: 1w\nb: 1)"},
      {Bug::DirtyBitLostAtUnmap, R"(a: map 0 file f shared\na: 0w\na: unmap 0\na: 1 2\nb: map 7 file f\nb: 7)"}};
  for (const char* format : {"generic", "x86-64", "sv39"}) {
    for (const auto& [planted, script] : cases) {
      const std::string yaml = fmt::format(
          R"({{mmu: {{format: {}}}, memory: {{frames: 2}}, os: {{policy: fifo}}, workload: {{script: "{}"}}}})", format,
          script);
      for (const Bug bug : {Bug::None, planted}) {
        test::in_own_simulation([&] {
          const Rig rig(yaml, bug, hw::Timing::Decoupled, false);
          EXPECT_EQ(rig.verification().mismatches, bug == Bug::None ? 0U : 1U) << yaml;
        });
      }
    }
  }
}

TEST(Audit, FindsASharedPageThatCanBeWritten) {
  const auto run = [] {
    const Rig rig(R"({workload: {script: "a: 1w\na: fork b\nb: 1"}})", Bug::NoProtectionAtFork);
    return std::string();
  };
  EXPECT_THAT([&] { sim::Child(run).finish(); },
              testing::ThrowsMessage<std::exception>(testing::HasSubstr("a shared page can be written")));
}

TEST(Time, SystemCsOwnTimeEndsAtTheReportedCycles) {
  for (const char* work : {"workload: {references: 3000}", "processes: [{references: 500, copies: 3}]"}) {
    const std::string yaml = fmt::format("{{cpu: {{clock: 2500MHz}}, memory: {{frames: 16}}, {}}}", work);
    for (const bool watched : {false, true}) {
      test::in_own_simulation([&] {
        const sim::Config config = test::config_of(yaml);
        sim::RunOptions options;
        options.verify = watched;
        const Cycles cycles = sim::simulate(config, sim::make_workloads(config, {}), options).statistics.cycles;
        EXPECT_GT(cycles.value, 1'000'000'000U);
        EXPECT_EQ(sc_core::sc_time_stamp(),
                  sc_core::sc_time(400.0 * static_cast<double>(cycles.value), sc_core::SC_PS));
      });
    }
  }
}

TEST(Time, AClockedRunHasAnEdgeForEachBusyCycleAndNoneWhileItWaits) {
  test::in_own_simulation([] {
    const Rig rig("{workload: {refs: 1 1}}", Bug::None, hw::Timing::Clocked);
    EXPECT_EQ(rig.board().clock().edges(), 1000U);
    EXPECT_EQ(sc_core::sc_time_stamp(), sc_core::sc_time(8'001'000, sc_core::SC_NS));
  });
}

// Wants the cost of every reference, and turns all the other events on and off as the run goes.
class CostWatcher final : public Observer {
 public:
  explicit CostWatcher(std::uint64_t every) : every_(every) {}

  Interest on_pause(Cycles /*cycle*/, std::uint64_t finished) override {
    return {finished / every_ % 2 == 0, false, true, finished + every_};
  }

  void on_references(const FinishedReferences& batch) override {
    for (const hw::ReferenceCost& cost : batch.costs) {
      log += fmt::format("{} {} {} {} {} {}\n", cost.time.value, cost.walk_time.value, cost.walks, cost.tlb_miss,
                         cost.l2_tlb_miss, cost.faulted);
      if (batch.warmup) continue;
      misses += cost.tlb_miss;
      faults += cost.faulted;
      walk_time += cost.walk_time;
    }
  }

  std::string log;
  std::uint64_t misses = 0;
  std::uint64_t faults = 0;
  Cycles walk_time;

 private:
  std::uint64_t every_;
};

// The run's digest, followed by the cost of each reference.
std::string digest_with_costs(const std::string& yaml, std::uint64_t every) {
  const auto run = [&] {
    const sim::Config config = test::config_of(yaml);
    CostWatcher watcher(every);
    sim::RunOptions options;
    options.observers = {&watcher};
    const Statistics all = sim::simulate(config, sim::make_workloads(config, {}), options).statistics;
    const bool adds_up = watcher.misses == all.total.mmu.first_level().misses && watcher.faults == all.total.faults &&
                         watcher.walk_time == all.total.mmu.walk_time;
    return adds_up ? digest(all) + watcher.log : "the costs do not add up to the totals";
  };
  return sim::Child(run).finish();
}

void check_books(const Statistics& all, const sim::Config& config) {
  const Usage& total = all.total;
  EXPECT_EQ(total.mmu.first_level().hits + total.mmu.first_level().misses, total.mmu.references);
  EXPECT_LE(total.mmu.restart_walks + total.mmu.dirty_walks, total.mmu.walks);
  for (std::size_t level = 1; level < all.caches.size(); ++level) {
    const std::uint64_t fetched = level == 1 && all.icache ? all.icache->misses : 0;
    EXPECT_EQ(all.caches[level].hits + all.caches[level].misses, all.caches[level - 1].misses + fetched);
    EXPECT_EQ(all.caches[level].writebacks_received, all.caches[level - 1].writebacks);
  }
  EXPECT_LE(all.idle.value, all.cycles.value);
  EXPECT_LE(all.disk_busy.value, all.cycles.value);
  EXPECT_LE(total.cow_copies, total.cow_faults);
  EXPECT_LE(total.file_reads, total.disk_reads);
  EXPECT_LE(total.file_writes, total.writebacks);
  EXPECT_LE(all.peak_frames, config.hardware.memory.frames);
  if (all.processes.size() == 1 && !config.kernel.pageout) {
    EXPECT_EQ(total.breakdown().total().value, all.cycles.value);
  }
  // A file's page can pass to another process before it counts as used or wasted, and one of them may be warming up.
  const auto script_warms_up = [](const sim::WorkloadSpec& spec) {
    return !spec.script.text.empty() && spec.warmup > 0;
  };
  if (config.workloads.size() == 1 || std::none_of(config.workloads.begin(), config.workloads.end(), script_warms_up)) {
    EXPECT_EQ(total.disk_reads + total.zero_fills, total.faults + total.read_ahead_used + total.read_ahead_wasted);
  }
  for (std::size_t id = 0; id < config.workloads.size(); ++id) {
    const sim::WorkloadSpec& spec = config.workloads[id];
    if (!spec.references) continue;
    EXPECT_TRUE(all.processes[id].killed || all.processes[id].usage.mmu.references == *spec.references - spec.warmup);
  }
}

// No byte is lost, no frame is mapped twice or leaked, and every process finishes. The observed runs, clocked or not,
// take none of the fast run's shortcuts, and still agree with it on every counter.
void check_in_every_mode(const std::string& yaml) {
  SCOPED_TRACE(yaml);
  const Statistics fast = test::run_machine(yaml).statistics;
  check_books(fast, test::config_of(yaml));
  const std::string with_costs = digest_with_costs(yaml, 23);
  EXPECT_EQ(with_costs.substr(0, digest(fast).size()), digest(fast));
  EXPECT_EQ(with_costs, digest_with_costs(yaml, 1'000'000));
  for (const hw::Timing timing : {hw::Timing::Decoupled, hw::Timing::Clocked}) {
    test::in_own_simulation([&] {
      const Rig rig(yaml, Bug::None, timing);
      EXPECT_EQ(rig.verification().first_mismatch, "");
      EXPECT_EQ(digest(rig.statistics()), digest(fast));
    });
  }
}

TEST(RandomMachines, LoseNothingAndAgreeInEveryMode) {
  const char* wanted = std::getenv("MMUSIM_MACHINES");
  for (std::uint64_t seed = 1; seed <= (wanted ? std::stoull(wanted) : 250) && !HasFailure(); ++seed) {
    check_in_every_mode(RandomMachine(seed).yaml());
  }
}

// Reads the statistics now and then, as --series does.
class Sampler final : public Observer {
 public:
  explicit Sampler(bool every_event) : every_event_(every_event) {}

  void on_start(const MachineView& machine) override { machine_ = &machine; }
  Interest on_pause(Cycles /*cycle*/, std::uint64_t finished) override {
    if (finished > 0) log += digest(machine_->statistics());
    return {every_event_, false, false, finished + 37};
  }

  std::string log;

 private:
  bool every_event_;
  const MachineView* machine_ = nullptr;
};

TEST(RandomMachines, AgreeInTheMiddleOfARunToo) {
  const char* wanted = std::getenv("MMUSIM_MACHINES");
  for (std::uint64_t seed = 1; seed <= (wanted ? std::stoull(wanted) : 250) && !HasFailure(); ++seed) {
    RandomMachine machine(seed);
    const std::string yaml =
        seed % 2 == 0 ? machine.yaml() : machine.sharing_yaml(policies()[seed % policies().size()]);
    const auto samples = [&](bool every_event) {
      const auto run = [&] {
        const sim::Config config = test::config_of(yaml);
        Sampler sampler(every_event);
        sim::RunOptions options;
        options.observers = {&sampler};
        sim::simulate(config, sim::make_workloads(config, {}), options);
        return sampler.log;
      };
      return sim::Child(run).finish();
    };
    EXPECT_EQ(samples(false), samples(true)) << yaml;
  }
}

TEST(RandomMachines, ShareAndCopyUnderEveryPolicy) {
  const char* wanted = std::getenv("MMUSIM_MACHINES");
  const char* first = std::getenv("MMUSIM_FIRST_MACHINE");
  const std::uint64_t last = wanted ? std::stoull(wanted) : 8 * policies().size();
  for (std::uint64_t seed = first ? std::stoull(first) : 1; seed <= last && !HasFailure(); ++seed) {
    RandomMachine machine(seed);
    const std::string yaml = machine.sharing_yaml(policies()[seed % policies().size()]);
    EXPECT_NO_THROW(check_in_every_mode(yaml)) << "machine " << seed << ": " << yaml;
  }
}

TEST(Modes, AgreeOnSuperpagesSplitTlbsAndLargeMemories) {
  sim::RunOptions clocked;
  clocked.clocked = true;
  for (const char* mmu :
       {"format: x86-32, page_size: 4MiB", "format: x86-64, page_size: 2MiB", "format: x86-64, page_size: 1GiB",
        "format: sv32, page_size: 4MiB", "format: sv48, page_size: 2MiB, ad_bits: software", "page_size: 1GiB"}) {
    const std::string yaml = fmt::format(
        "{{mmu: {{{}, tlb: 8}}, memory: {{frames: 20, latency: 1ns}}, workload: {{references: 2000}}}}", mmu);
    EXPECT_EQ(digest(test::run_machine(yaml).statistics), digest(test::run_machine(yaml, clocked).statistics)) << mmu;
  }
  const std::string large =
      "{mmu: {format: x86-64, tlb: {entries: 8, ways: 2}, itlb: {entries: 4, latency: 1ns}}, memory: {size: 1GiB, "
      "latency: 1ns}, "
      "workload: {trace: traces/cc1.trace.xz, references: 30000}}";
  EXPECT_EQ(digest(test::run_machine(large).statistics), digest(test::run_machine(large, clocked).statistics));
}

TEST(Modes, AgreeWhenTheDaemonServesWaitingFaults) {
  check_in_every_mode(
      "{memory: {frames: 16, latency: 3ns}, os: {first_touch: zero, pageout: {low: 4, high: 4}}, "
      "processes: [{pages: 30, references: 1000, copies: 6}]}");
}

// A process that is chosen to go out makes one more reference, even if that is a hit on a locked page.
TEST(Modes, AgreeOnWhenAProcessWithALockedPageIsSwappedOut) {
  const std::string yaml =
      "{memory: {frames: 5, latency: 3ns}, disk: {latency: 40ns}, os: {load_control: {window: 20, turn: 1ns}}, "
      "processes: [{refs: 1 2 0*6 3 2, locked: [0]}, {refs: 1 0*4 2 3 0, locked: [0]}, "
      "{refs: 2 3 0*3 3 0 2, locked: [0]}, {refs: 0*3 1 1 0*4, locked: [0]}]}";
  EXPECT_EQ(test::run_machine(yaml).statistics.total.swap_outs, 6U);
  check_in_every_mode(yaml);
}

TEST(Modes, AgreeOnTheElevatorsDirectionAfterAnUnobservedRequest) {
  check_in_every_mode(
      "{memory: {latency: 3ns}, disk: {model: hdd, order: elevator}, os: {policy: {name: wsclock, window: 20}}, "
      "workload: {pages: 2000, references: 2000}}");
}

}  // namespace
}  // namespace mmusim::os
