#include <fmt/core.h>
#include <gtest/gtest.h>

#include "hw/board.h"
#include "os/kernel.h"
#include "sim/machine/child.h"
#include "sim/machine/page_image.h"
#include "sim/machine/programs.h"
#include "sim/machine/verifier.h"
#include "tests/support/machine.h"

namespace mmusim::os {
namespace {

enum class Bug : std::uint8_t { None, SkippedWriteback, SkippedInvalidation };

// Stands between the kernel and the board, and drops one kind of order.
class FaultyControls final : public hw::Controls {
 public:
  FaultyControls(hw::Controls& real, Bug bug) : real_(real), bug_(bug) {}

  void invalidate(PageId page) override {
    if (bug_ != Bug::SkippedInvalidation) real_.invalidate(page);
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
  explicit Rig(const std::string& yaml, Bug bug = Bug::None, hw::Timing timing = hw::Timing::Decoupled)
      : config_(test::config_of(yaml)),
        workloads_(sim::make_workloads(config_, [](const std::string&) {})),
        programs_(config_, workloads_, options_),
        image_(config_.kernel.first_touch == KernelConfig::FirstTouch::Zero ? sim::zero_image()
                                                                            : sim::signature_image()),
        verifier_(*image_),
        board_(hw::Board::build(config_.hardware, {timing, this, image_.get(), true})),
        controls_(*board_, bug),
        kernel_(controls_, config_.kernel, programs_.programs(), this) {
    board_->run(kernel_);
  }

  const hw::Board& board() const { return *board_; }
  Statistics statistics() const { return kernel_.statistics(); }
  const sim::Verification& verification() const { return verifier_.result(); }

  void on_hardware(Cycles cycle, const hw::Event& event) override { verifier_.on_hardware(cycle, event); }
  void on_kernel(Cycles /*cycle*/, const Event& event) override {
    if (std::holds_alternative<event::Retire>(event)) kernel_.audit();
  }

 private:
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

// Draws a machine from every feature that the kernel and the hardware have.
class RandomMachine {
 public:
  explicit RandomMachine(std::uint64_t seed) : seed_(seed), random_(seed, hw::Random::Stream::Pattern) {}

  std::string yaml() {
    const std::uint64_t processes = 1 + random_.below(6);
    const std::uint64_t frames = 2 * processes + 1 + random_.below(12);
    std::string work;
    for (std::uint64_t process = 0; process < processes; ++process) work += workload() + ", ";
    std::string text =
        fmt::format("{{seed: {}, memory: {{frames: {}, latency: 3ns}}, processes: [{}], ", seed_, frames, work);
    text += "mmu: {" + mmu() + "}, ";
    text += "os: {" + kernel(processes) + "}, ";
    text += one_of({"", "", "caches: [{size: 256B, ways: 2, line: 32B, latency: 1ns}], "});
    return text + "disk: " +
           one_of({"{latency: 0ns}", "{latency: 40ns}", "{latency: 3us}", "{model: ssd, channels: 3}",
                   "{model: hdd, order: elevator, track_size: 8KiB}"}) +
           "}";
  }

 private:
  std::string one_of(std::initializer_list<const char*> choices) {
    return choices.begin()[random_.below(choices.size())];
  }

  std::string workload() {
    std::string text = fmt::format("{{references: {}, ", 30 + random_.below(250));
    text += fmt::format("pages: {}, ", 5 + random_.below(14));
    for (const auto& choices :
         {std::initializer_list<const char*>{"pattern: uniform, ", "pattern: zipf, ", "pattern: loop, "},
          {"write_fraction: 0.1, ", "write_fraction: 0.6, "},
          {"", "", "locked: [1], "},
          {"", "", "", "read_only: [2], unmapped: [4], "},
          {"", "", "preload: [3], "},
          {"", "", "warmup: 10, "}}) {
      text += one_of(choices);
    }
    measures_from_start_ = measures_from_start_ || text.find("warmup") == std::string::npos;
    return text + "}";
  }

  std::string mmu() {
    std::string text = one_of({"page_size: 64B, ", "page_size: 64B, levels: [2, 3], ", "format: x86-32, ",
                               "format: x86-64, ", "format: sv39, "});
    text += one_of({"tlb: {entries: 0}, ", "tlb: {entries: 4, ways: 2, latency: 1ns}, ", "tlb: {asid: false}, ",
                    "tlb: {entries: 2, replacement: random}, refill: software, "});
    text += one_of({"", "", "l2_tlb: {entries: 8, latency: 2ns}, "});
    text += one_of({"", "", "ad_bits: software, "});
    return text;
  }

  std::string kernel(std::uint64_t processes) {
    const PolicyInfo& policy = policies()[random_.below(policies().size())];
    std::string text = policy.name == "enhanced-clock" && random_.below(2)
                           ? "policy: {name: enhanced-clock, variant: one-pass}, "
                           : fmt::format("policy: {}, ", policy.name);
    const std::string local = one_of({"equal", "{name: pff, window: 12, high: 0.4, low: 0.2, step: 2}"});
    const std::string global =
        one_of({"global", "global", "{name: working-set, window: 9}", "{name: pff-interval, interval: 3}"});
    const bool needs_quotas = (policy.needs & kNeedsFuture) && processes > 1;
    text += "allocation: " + (random_.below(3) == 0 || needs_quotas ? local : global) + ", ";
    text += one_of({"quantum: 1 refs, ", "quantum: 17 refs, ", "quantum: 90ns, "});
    text += one_of({"tick: 1 refs, ", "tick: 20 refs, ", "tick: 500us, "});
    text += one_of({"", "costs: {fault: 9ns, bit_fault: 4ns, refill: 2ns, scan: 1ns, invalidate: 2ns, switch: 5ns}, "});
    text += one_of({"", "", "", "pageout: {low: 1, high: 2}, ", "pageout: {low: 2, high: 2}, "});
    text += one_of({"", "", "read_ahead: 2, "});
    text += one_of({"", "", "load_control: {window: 20, turn: 50us}, "});
    text += one_of({"", "flush_on_clear: false, "});
    text += one_of({"", "", "first_touch: zero, "});
    // A run in which every process is killed during its warm-up would be refused.
    return text + (measures_from_start_ ? one_of({"", "", "on_violation: kill, "}) : "");
  }

  std::uint64_t seed_;
  hw::Random random_;
  bool measures_from_start_ = false;
};

std::string digest(const Statistics& all) {
  std::string text = fmt::format("{} {} {} {} {} {}", all.cycles.value, all.idle.value, all.disk_busy.value,
                                 all.switches, all.ticks, all.fault_latency.mean);
  for (const ProcessStatistics& process : all.processes) {
    const Usage& usage = process.usage;
    text += fmt::format(" | {} {} {} {} {} {} {} {}", process.finished.value, usage.mmu.references,
                        usage.mmu.first_level().hits, usage.faults, usage.reclaims, usage.writebacks,
                        usage.breakdown().total().value, process.timeline.size());
  }
  return text;
}

void check_books(const Statistics& all, const sim::Config& config) {
  const Usage& total = all.total;
  EXPECT_EQ(total.mmu.first_level().hits + total.mmu.first_level().misses, total.mmu.references);
  EXPECT_LE(all.idle.value, all.cycles.value);
  EXPECT_LE(all.disk_busy.value, all.cycles.value);
  if (all.processes.size() == 1 && !config.kernel.pageout) {
    EXPECT_EQ(total.breakdown().total().value, all.cycles.value);
  }
  if (config.kernel.first_touch == KernelConfig::FirstTouch::Disk) {
    EXPECT_EQ(total.disk_reads, total.faults + total.read_ahead_used + total.read_ahead_wasted);
  }
  for (std::size_t id = 0; id < all.processes.size(); ++id) {
    const sim::WorkloadSpec& spec = config.workloads[id];
    EXPECT_TRUE(all.processes[id].killed || all.processes[id].usage.mmu.references == *spec.references - spec.warmup);
  }
}

// No byte is lost, no frame is mapped twice or leaked, and every process finishes. The observed runs, clocked or not,
// take none of the fast run's shortcuts, and still give the same cycles.
void check_in_every_mode(const std::string& yaml) {
  SCOPED_TRACE(yaml);
  const Statistics fast = test::run_machine(yaml).statistics;
  check_books(fast, test::config_of(yaml));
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

TEST(Modes, AgreeOnTheElevatorsDirectionAfterAnUnobservedRequest) {
  check_in_every_mode(
      "{memory: {latency: 3ns}, disk: {model: hdd, order: elevator}, os: {policy: {name: wsclock, window: 20}}, "
      "workload: {pages: 2000, references: 2000}}");
}

}  // namespace
}  // namespace mmusim::os
