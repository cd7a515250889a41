// Each benchmark runs two whole programs in turn. Its time is the first's CPU time, and `ratio` is that over the
// second's.
#include <benchmark/benchmark.h>

#include <array>
#include <cmath>
#include <filesystem>
#include <functional>
#include <iostream>

#include "os/policy/table.h"
#include "tests/bench/measure.h"
#include "tests/bench/real_programs.h"
#include "tests/bench/speed_traces.h"

namespace mmusim::bench {
namespace {

using Body = std::function<void(benchmark::State&)>;

// Each with its frames.
constexpr std::array<std::pair<const char*, const char*>, 3> kSpeedTraces{
    {{"local", "1024"}, {"zipf", "1024"}, {"large", "262144"}}};
constexpr const char* kPlainMachine = " --set mmu.format=x86-64 --set mmu.tlb.ways=4";
constexpr int kManyRounds = 11;  // For the runs on those traces, some of which last a tenth of a second.

bool failed = false;

void add(const std::string& name, const Body& body) {
  const auto guarded = [body](benchmark::State& state) {
    try {
      while (state.KeepRunning()) body(state);
    } catch (const std::exception& error) {
      failed = true;
      state.SkipWithError(error.what());
    }
  };
  benchmark::RegisterBenchmark(name.c_str(), guarded)->Iterations(1)->UseManualTime()->Unit(benchmark::kMillisecond);
}

Words mmusim(const std::string& arguments) {
  Words command = words_of(arguments + " --json -");
  command.insert(command.begin(), MMUSIM_PROGRAM);
  return command;
}

void report(benchmark::State& state, const Comparison& comparison) {
  state.SetIterationTime(comparison.first.cpu_seconds);
  state.counters["ratio"] = comparison.ratio;
  state.counters["MiB"] = comparison.first.peak_mib;
  state.counters["MiB_second"] = comparison.second.peak_mib;
}

// The result's own count comes after the config, which has a key of the same name.
double references_in(const Measurement& run) {
  return number_after(run.output.substr(run.output.find("\n  \"references\"")), ":");
}

void add_pair(const std::string& name, const std::string& first, const std::string& second, int rounds = 5) {
  add(name, [=](benchmark::State& state) {
    if (first.find("local.") != std::string::npos) provide_speed_trace("local");
    const Comparison comparison = compare(mmusim(first), mmusim(second), rounds);
    report(state, comparison);
    if (first.rfind("run", 0) == 0)
      state.counters["refs/s"] = references_in(comparison.first) / comparison.first.cpu_seconds;
  });
}

std::string pattern(const std::string& name, const std::string& pages, const std::string& references) {
  return "run --set workload.pattern=" + name + " --set workload.pages=" + pages +
         " --set workload.references=" + references;
}

void add_scaling() {
  const std::string memory = " --frames 1024";
  add_pair("tlb-hits/100M-over-10M", pattern("uniform", "48", "1e8") + memory,
           pattern("uniform", "48", "1e7") + memory);
  add_pair("faults/100M-over-10M", pattern("hot-cold", "2048", "1e8") + memory,
           pattern("hot-cold", "2048", "1e7") + memory, 3);
  add("opt/20M-over-2M", [](benchmark::State& state) {
    const auto opt = [](const char* length) {
      return mmusim(pattern("hot-cold", "2048", length) + " --frames 1024 --policy opt");
    };
    const Comparison comparison = compare(opt("2e7"), opt("2e6"), 3);
    report(state, comparison);
    state.counters["bytes/ref"] = (comparison.first.peak_mib - comparison.second.peak_mib) * (1 << 20) / 18e6;
  });
  const std::string small = pattern("uniform", "1000", "1e7");
  add_pair("memory/16GiB-over-4MiB", small + " --set memory.size=16GiB", small + memory);
  const std::string misses = pattern("uniform", "8192", "1e7") + " --frames 8192 --set mmu.tlb.entries=4096";
  add_pair("tlb/4096-ways-over-4", misses, misses + " --set mmu.tlb.ways=4");
}

void add_features() {
  add("homework/over-version", [](benchmark::State& state) {
    const Comparison comparison = compare(mmusim("run --policy lru --frames 3 --refs 7,0,1,2,0,3,0,4,2,3,0,3,2"),
                                          {MMUSIM_PROGRAM, "--version"}, 21);
    report(state, comparison);
    state.counters["wall_ms"] = comparison.first.wall_seconds * 1000;
  });
  add_pair("text/over-binary", "run --frames 1024 --trace local.txt --format pages",
           "run --frames 1024 --trace local.oracleGeneral.bin");
  add_pair("curve/1000-sizes-over-one-run", "curve demo --no-opt --sizes 1..1000", "run demo --policy lru");
  // Each of the eight does what the one does, with as many frames.
  for (const auto& [name, pages] : {std::pair("few-faults", "48"), {"many-faults", "256"}}) {
    add_pair(std::string("processes/8-over-1/") + name,
             pattern("hot-cold", pages, "2500000") + " --frames 1024 --set workload.copies=8",
             pattern("hot-cold", pages, "2e7") + " --frames 128");
  }
}

// The same share of references fault at both sizes, and a tick comes as often per frame.
void add_policies() {
  for (const os::PolicyInfo& policy : os::policies()) {
    // When every page is dirty or referenced, the two-pass enhanced clock goes all the way round for each victim.
    const std::string variant = policy.name == "enhanced-clock" ? " --set os.policy.variant=one-pass" : "";
    const auto at = [&](unsigned frames) {
      return pattern("uniform", std::to_string(frames * 3 / 2), "2e6") + " --policy " + std::string(policy.name) +
             variant + " --frames " + std::to_string(frames) + " --set os.tick=" + std::to_string(frames) + "refs";
    };
    add_pair("frames/262144-over-1024/" + std::string(policy.name), at(262144), at(1024), 1);
  }
}

Words joined(Words first, const Words& second) {
  first.insert(first.end(), second.begin(), second.end());
  return first;
}

// A real preset over the plain x86-64 machine, with the same memory.
void add_presets() {
  for (const auto& trace : kSpeedTraces) {
    add(std::string("skylake/over-plain/") + trace.first, [=](benchmark::State& state) {
      provide_speed_trace(trace.first);
      const std::string work = std::string(" --trace ") + trace.first + ".oracleGeneral.bin --frames " + trace.second;
      report(state, compare(mmusim("run skylake" + work), mmusim("run" + work + kPlainMachine), kManyRounds));
    });
  }
}

// A run that is watched over one that is not. The window is short, so that the ratio shows the cost outside it.
void add_observers() {
  const std::string window = " --from 10000000 --to 10000009";
  const std::array<std::pair<const char*, std::string>, 3> observers{{{"html", " --html window.html" + window},
                                                                      {"events", " --events window.jsonl" + window},
                                                                      {"fidelity", " --fidelity"}}};
  for (const auto& observer : observers) {
    for (const std::string trace : {"local", "zipf"}) {
      add(std::string(observer.first) + "/over-plain/" + trace, [=](benchmark::State& state) {
        provide_speed_trace(trace);
        const std::string plain = "run --trace " + trace + ".oracleGeneral.bin --frames 1024" + kPlainMachine;
        report(state, compare(mmusim(plain + observer.second), mmusim(plain)));
      });
    }
  }
}

void add_real_programs() {
  const auto on_skylake = [](const std::string& flags, const Words& program) {
    return joined(joined(mmusim("run skylake" + flags), {"--"}), program);
  };
  const Words cachegrind = words_of("valgrind -q --tool=cachegrind --cache-sim=yes --cachegrind-out-file=/dev/null");
  for (const std::string& name : real_program_names()) {
    add("program/over-cachegrind/" + name, [=](benchmark::State& state) {
      const Words program = provide_real_program(name);
      const Comparison comparison = compare(on_skylake("", program), joined(cachegrind, program), 3);
      report(state, comparison);
      state.counters["refs/s"] = references_in(comparison.first) / comparison.first.cpu_seconds;
    });
  }
  // MiB is that of the largest process, which may be Valgrind.
  add("program/1G-over-100M", [=](benchmark::State& state) {
    const Words endless = words_of("sha256sum /dev/zero");
    report(state, compare(on_skylake(" --set workload.references=1e9", endless),
                          on_skylake(" --set workload.references=1e8", endless), 1));
  });
  add("mmt/record-over-cachegrind", [=](benchmark::State& state) {
    const Words sort = provide_real_program("sort");
    report(state,
           compare(joined({MMUSIM_PROGRAM, "record", "-o", "sort.mmt", "--"}, sort), joined(cachegrind, sort), 3));
    // With pages this large, curve has little to do but read. It gives a lower bound on the speed of reading.
    const Measurement reading = measure(mmusim("curve --trace sort.mmt --no-opt --page-size 1GiB --sizes 1"));
    const double references = number_after(reading.output, "\n  \"references\":");
    state.counters["bytes/ref"] = static_cast<double>(std::filesystem::file_size("sort.mmt")) / references;
    state.counters["read_refs/s"] = references / reading.cpu_seconds;
  });
}

void race(benchmark::State& state, const std::string& peer, const std::string& trace, const std::string& frames,
          const std::string& policy) {
  provide_speed_trace(trace);
  const std::string file = trace + ".oracleGeneral.bin";
  std::string ours = "run --trace " + file + " --frames " + frames + " --policy " + policy + kPlainMachine;
  Words theirs{peer, file, "oracleGeneral", policy, frames, "--ignore-obj-size", "1"};
  if (policy == "clock") {
    Words loads_referenced = theirs;
    loads_referenced.insert(loads_referenced.end(), {"-e", "init-freq=1"});
    try {
      measure(loads_referenced);
      theirs = loads_referenced;
    } catch (const std::runtime_error&) {
      ours += " --set os.policy.load_referenced=false";
      state.SetLabel("this peer lacks init-freq, so both load with R clear");
    }
  }
  const Comparison comparison = compare(theirs, mmusim(ours), kManyRounds);
  const double their_rate = number_after(comparison.first.output, "miss ratio");
  const double our_rate = number_after(comparison.second.output, "\"fault_rate\":");
  // The peer prints four decimals.
  if (std::abs(their_rate - our_rate) > 0.000051) {
    throw std::runtime_error("the fault rates differ: " + std::to_string(their_rate) + " and " +
                             std::to_string(our_rate));
  }
  report(state, comparison);
  state.counters["our_ms"] = comparison.second.cpu_seconds * 1000;
  state.counters["fault_rate"] = our_rate;
}

void add_peer(const std::string& peer) {
  for (const auto& trace : kSpeedTraces) {
    for (const char* policy : {"lru", "clock"}) {
      add(std::string("peer/over-mmusim/") + trace.first + "/" + policy,
          [=](benchmark::State& state) { race(state, peer, trace.first, trace.second, policy); });
    }
  }
}

int run(const Words& arguments) {
  std::filesystem::path folder = std::filesystem::path(MMUSIM_PROGRAM).parent_path() / "speed-traces";
  add_scaling();
  add_features();
  add_policies();
  add_presets();
  add_observers();
  add_real_programs();
  for (std::size_t at = 0; at < arguments.size(); at += 2) {
    if (at + 1 == arguments.size() || (arguments[at] != "--peer" && arguments[at] != "--traces")) {
      std::cerr << "usage: mmusim-bench [--peer PATH/cachesim] [--traces FOLDER] [--benchmark_filter=REGEX]\n";
      return 2;
    }
    const std::filesystem::path path = std::filesystem::absolute(arguments[at + 1]);
    if (arguments[at] == "--peer") {
      add_peer(path);
    } else {
      folder = path;
    }
  }
  std::filesystem::create_directories(folder);
  std::filesystem::current_path(folder);
  benchmark::RunSpecifiedBenchmarks();
  return failed ? 1 : 0;
}

}  // namespace
}  // namespace mmusim::bench

int main(int argc, char** argv) {
  benchmark::Initialize(&argc, argv);
  try {
    return mmusim::bench::run({argv + 1, argv + argc});
  } catch (const std::exception& error) {
    std::cerr << "mmusim-bench: " << error.what() << '\n';
    return 1;
  }
}
