#pragma once

#include <string>
#include <vector>

#include "hw/config.h"
#include "hw/random.h"
#include "os/allocation/table.h"
#include "os/policy/table.h"
#include "tests/support/program.h"

namespace mmusim::os {

// Draws one machine, as YAML, from every feature that the kernel and the hardware have. It never draws a combination
// that mmusim refuses. The traces that the machine names last as long as this object does.
class RandomMachine {
 public:
  explicit RandomMachine(std::uint64_t seed) : seed_(seed), random_(seed, hw::Random::Stream::Pattern) {}

  // A few hundred references for each process, with no system calls.
  std::string yaml();
  // The same with system calls: one script whose processes fork, or scheduled processes that map the same files.
  std::string sharing_yaml(const PolicyInfo& policy);
  // Either kind, or recorded programs from these .mmt files, with up to a few million references.
  std::string long_yaml(const std::vector<std::string>& recordings);

  const std::filesystem::path& folder() const { return folder_.folder(); }

 private:
  enum class Work : std::uint8_t {
    Patterns,   // Patterns and traces, which take turns.
    Strings,    // Reference strings, with marks for ticks.
    Addresses,  // Strings of addresses, in pages of any size.
    Scripts,    // A script for each process.
    Programs,   // Recorded programs.
    SlowLoop,   // One process that stays long in each page, for pages that are costly to verify.
    OneScript,  // This and the next two are one workload that sets the order of all the processes.
    Column,
    Lab,
  };
  // The entries of a YAML map or list. Unlike the arguments of a call, they are drawn in order under every compiler.
  using Entries = std::initializer_list<std::string>;

  std::string machine(const PolicyInfo& policy, Work work);
  void choose_paging();
  void choose_sizes();
  std::uint64_t long_length();
  bool needs_future() const { return (policy_->needs & kNeedsFuture) != 0; }
  bool in_order() const { return work_ >= Work::OneScript; }

  bool one_in(std::uint64_t chances) { return random_.below(chances) == 0; }
  std::uint64_t between(std::uint64_t least, std::uint64_t most) { return least + random_.below(most - least + 1); }
  std::string sometimes(std::uint64_t chances, const std::string& text) { return one_in(chances) ? text : ""; }
  std::string one_of(Entries choices) { return choices.begin()[random_.below(choices.size())]; }
  std::uint64_t one_of(std::initializer_list<std::uint64_t> choices) {
    return choices.begin()[random_.below(choices.size())];
  }
  std::string nanoseconds(std::uint64_t most) { return std::to_string(between(0, most)) + "ns"; }
  std::string options(const std::vector<OptionSpec>& specs);

  std::string mmu();
  std::string nested();
  std::string tlb(bool may_be_empty, std::uint64_t large_page_size);
  std::string tlb_shape(bool power_of_two);
  std::string walk_cache(std::size_t upper_levels);
  std::string cache(std::uint64_t most_sets);
  std::string caches();
  std::string disk();

  std::string kernel();
  std::string allocation();
  std::string tick();
  std::string costs();

  std::string workloads();
  std::string source(std::uint64_t references);
  std::string page_lists();
  std::string preload();
  std::string regions();
  std::string pattern();
  std::string program_trace(std::uint64_t references);
  std::string reference_string(std::uint64_t references);
  std::string script(std::uint64_t references);
  std::string mapping_call();
  std::string column_trace(std::uint64_t references);
  std::string lab_trace(std::uint64_t references);
  std::string recording(std::uint64_t references);
  std::uint64_t next_page();
  std::uint64_t next_address();
  std::string file_of(const std::string& content);

  std::uint64_t seed_;
  hw::Random random_;
  test::Program folder_;
  unsigned files_ = 0;
  bool long_ = false;
  std::vector<std::string> recordings_;

  const PolicyInfo* policy_ = nullptr;
  const AllocationInfo* allocation_ = nullptr;
  Work work_ = Work::Patterns;
  hw::PagingConfig paging_;
  std::uint64_t page_size_ = 0;
  std::vector<std::uint64_t> larger_sizes_;  // Of leaves at upper levels, the smallest first.
  std::size_t upper_levels_ = 0;
  unsigned address_bits_ = 0;
  std::uint64_t huge_page_size_ = 0;  // 0 without huge pages.
  bool zero_first_ = false;
  bool kills_ = false;
  std::uint64_t disk_nanoseconds_ = 0;  // Roughly, for one request.

  std::uint64_t processes_ = 0;   // All that ever start.
  std::uint64_t most_alive_ = 0;  // At one time.
  std::uint64_t least_quota_ = 0;
  std::uint64_t frames_ = 0;
  std::uint64_t pages_ = 0;       // Of each process.
  std::uint64_t references_ = 0;  // Of all the processes.

  // Most references go to a run of hot pages, which moves now and then.
  std::uint64_t first_hot_ = 0;
  std::uint64_t hot_pages_ = 0;
  std::uint64_t stray_chances_ = 1;
};

}  // namespace mmusim::os
