#include "tests/bench/speed_traces.h"

#include <algorithm>
#include <functional>
#include <random>
#include <vector>

#include <unistd.h>
#include "hw/sparse_memory.h"
#include "sim/io/output_file.h"
#include "sim/machine/child.h"

namespace mmusim::bench {
namespace {

// The engine's sequence is fixed by the C++ standard, so the traces are the same everywhere.
using Engine = std::mt19937_64;
using NextPage = std::function<std::uint32_t(std::uint64_t position)>;

NextPage sliding_window(Engine& engine) {
  return [&engine, page = std::uint32_t{1}](std::uint64_t position) mutable {
    const bool moves = engine() % 2 == 1;
    if (moves) page = (position / 1000 + engine() % 64) % 4096 + 1;
    return page;
  };
}

NextPage zipf_over(std::uint32_t pages, Engine& engine) {
  std::vector<std::uint32_t> page_of_rank;
  std::vector<double> weight_up_to;
  for (std::uint32_t rank = 1; rank <= pages; ++rank) {
    page_of_rank.push_back(rank);
    weight_up_to.push_back((rank == 1 ? 0 : weight_up_to.back()) + 1.0 / rank);
  }
  for (std::uint32_t left = pages; left > 1; --left) std::swap(page_of_rank[left - 1], page_of_rank[engine() % left]);
  return [=, &engine](std::uint64_t /*position*/) {
    const double weight = static_cast<double>(engine() >> 11) * 0x1p-53 * weight_up_to.back();
    return page_of_rank[std::lower_bound(weight_up_to.begin(), weight_up_to.end(), weight) - weight_up_to.begin()];
  };
}

std::string write_trace(const std::string& name) {
  Engine engine(1);
  const NextPage next_page =
      name == "local" ? sliding_window(engine) : zipf_over(name == "zipf" ? 4096 : 2'000'000, engine);
  sim::OutputFile binary(name + ".oracleGeneral.bin"), text(name + ".txt");
  for (std::uint64_t position = 0; position < static_cast<std::uint64_t>(kSpeedTraceLength); ++position) {
    const std::uint32_t page = next_page(position);
    // Time, page and size. The last field, the next use, stays "never": no policy that is measured reads it.
    std::string record(24, '\xff');
    auto* bytes = reinterpret_cast<unsigned char*>(record.data());
    hw::store_word(bytes, 4, position / 1000);
    hw::store_word(bytes + 4, 8, page);
    hw::store_word(bytes + 12, 4, 1);
    binary.write(record);
    text.write(std::to_string(page) + '\n');
  }
  binary.commit();
  text.commit();
  return {};
}

}  // namespace

void provide_speed_trace(const std::string& name) {
  // In a child, since the peak memory of this process would be charged to each program that it starts.
  if (access((name + ".txt").c_str(), R_OK) != 0) sim::Child([&] { return write_trace(name); }).finish();
}

}  // namespace mmusim::bench
