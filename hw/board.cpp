#include "hw/board.h"

#include <algorithm>
#include <string>

#include "hw/cache/fetch_router.h"
#include "hw/error.h"
#include "hw/fast/direct_memory.h"

namespace mmusim::hw {
namespace {

// From this many frames up, the page tables no longer fit the host's nearer caches.
constexpr std::uint32_t kManyFrames = 1 << 16;

// The fast path adds up a reference's latencies before it checks the limit on time, so their sum must not overflow.
bool has_modest_latencies(const BoardConfig& config) {
  Cycles longest = std::max(config.memory.latency, config.mmu.tlb.latency);
  for (const auto& tlb : {config.mmu.itlb, config.mmu.l2_tlb})
    longest = std::max(longest, tlb ? tlb->latency : longest);
  for (const CacheConfig& cache : config.caches) longest = std::max(longest, cache.latency);
  if (config.icache) longest = std::max(longest, config.icache->latency);
  return longest.value < 1ULL << 40;
}

Data data_for(const BoardOptions& options) {
  if (!options.image) return Data::None;
  return options.fresh_values ? Data::FreshValues : Data::Unchanged;
}

}  // namespace

std::unique_ptr<Board> Board::build(const BoardConfig& config, const BoardOptions& options) {
  silence_systemc_banner();
  Clock::choose_resolution(config.clock_hz);
  return std::make_unique<Board>("board", config, options);
}

Board::Board(const sc_core::sc_module_name& name, const BoardConfig& config, const BoardOptions& options)
    : sc_module(name),
      config_(config),
      holds_bytes_(options.image != nullptr),
      observer_(options.observer),
      clock_("clock", config.clock_hz, options.timing),
      ram_("ram", clock_, config.memory.latency),
      filled_parts_(config),
      mmu_("mmu", clock_, config.mmu, config.seed, options.observer),
      disk_("disk", clock_, config, options.image, options.observer),
      timer_("timer", clock_),
      cpu_("cpu", clock_, mmu_, timer_, disk_, data_for(options)) {
  if (config.memory.frames > max_frames(format())) {
    throw InputError("memory.frames", config.mmu.paging.format + " can address at most " +
                                          std::to_string(max_frames(format())) + " frames of this size");
  }
  const bool many_frames = config.memory.frames >= kManyFrames;
  ram_.bytes().add_window(first_table_address().value, many_frames && format().layout().leaf_level > 0);

  if (config.mmu.nested) start_host();
  connect_caches();
  DirectMemory direct{{}, config.memory.latency, &ram_.bytes(), icache_.get()};
  for (const auto& cache : caches_) direct.caches.push_back(cache.get());
  if (has_modest_latencies(config)) mmu_.connect_directly(std::move(direct), many_frames);
  cpu_.memory.bind(mmu_.socket);
  cpu_.disk_port.socket.bind(disk_.socket);
  disk_.dma.bind(ram_.socket);
}

Board::~Board() = default;

// The host's tables take none of this computer's memory until a walk reads them.
void Board::start_host() {
  const HostTables& tables = host_tables_.emplace(*mmu_.host_format());
  if (const std::uint64_t most = tables.max_frames(format().layout().page_bits); config_.memory.frames > most) {
    throw InputError("memory.frames", "this virtual machine can have at most " + std::to_string(most) + " frames");
  }
  ram_.bytes().preset_from(tables.root().value, [&tables](std::uint64_t address) { return tables.entry_at(address); });
  mmu_.switch_host_to(tables.root());
}

void Board::connect_caches() {
  for (const CacheConfig& cache : config_.caches) {
    const std::string cache_name = "cache" + std::to_string(caches_.size() + 1);
    caches_.push_back(std::make_unique<Cache>(cache_name.c_str(), clock_, cache));
  }
  // The last caches read from the RAM.
  const auto put_above = [&](Cache& cache, std::size_t level) {
    if (level < caches_.size()) return cache.below.bind(caches_[level]->socket);
    cache.below.bind(ram_.socket);
    cache.report_fills_to(filled_parts_);
  };
  for (std::size_t level = 0; level < caches_.size(); ++level) put_above(*caches_[level], level + 1);
  if (config_.icache) {
    if (caches_.empty()) throw InputError("icache", "it stands beside the first of `caches`, and there is none");
    icache_ = std::make_unique<Cache>("icache", clock_, *config_.icache);
    put_above(*icache_, 1);
    router_ = std::make_unique<FetchRouter>("router");
    router_->instructions.bind(icache_->socket);
    router_->data.bind(caches_.front()->socket);
    mmu_.connect(router_->socket);
  } else if (caches_.empty()) {
    mmu_.connect(ram_.socket);
  } else {
    mmu_.connect(caches_.front()->socket);
  }
}

void Board::run(TrapHandler& kernel) {
  cpu_.install(kernel);
  report_events(observer_ != nullptr, observer_ != nullptr);
  run_systemc();
  if (disk_.failure()) std::rethrow_exception(disk_.failure());
  if (cpu_.failure()) std::rethrow_exception(cpu_.failure());
}

void Board::report_events(bool of_mmu, bool of_disk) {
  reports_every_event_ = of_mmu && observer_;
  mmu_.report_to(of_mmu ? observer_ : nullptr);
  disk_.report_to(of_disk ? observer_ : nullptr);
  cpu_.use_transactions(reports_every_event_);
  if (!reports_every_event_ && sc_core::sc_get_top_level_objects().size() == 1) clock_.run_unwatched();
}

PhysicalAddress Board::first_table_address() const {
  constexpr std::uint64_t kAlignment = 4096;
  return PhysicalAddress{(config_.memory.frames * page_size() + kAlignment - 1) / kAlignment * kAlignment};
}

PhysicalAddress Board::last_table_address() const {
  return host_tables_ ? host_tables_->root() : Controls::last_table_address();
}

void Board::switch_to(Asid process, PhysicalAddress root, MmuCounters& counters) {
  mmu_.switch_to({process, root});
  mmu_.count_into(counters);
}

void Board::fill_tlb(PageId page, Access access, Frame frame, Rights rights, bool dirty) {
  mmu_.fill(page, access, Translation::of(frame.value, rights, dirty));
}

void Board::fill_tlb_from_leaf(PageId page, Access access, Frame frame, Rights rights, bool dirty, unsigned leaf_bits) {
  const unsigned page_bits = format().layout().page_bits;
  Translation entry = Translation::of(std::uint64_t{frame.value} >> (leaf_bits - page_bits), rights, dirty);
  if (leaf_bits != page_bits) entry.size_bits = static_cast<std::uint8_t>(leaf_bits);
  mmu_.fill(page, access, entry);
}

bool Board::start_disk(DiskRequest& request, bool nothing_else_to_do) {
  const bool unobserved = nothing_else_to_do && disk_.idle() && !cpu_.disk_port.interrupting() &&
                          timer_.next_deadline() == kNever && clock_.unwatched() && !reports_every_event_;
  if (unobserved) {
    disk_.serve_at_once(request);
  } else {
    cpu_.disk_port.submit(request);
  }
  return unobserved;
}

void Board::zero(Frame frame) {
  if (holds_bytes_) ram_.bytes().zero(frame.value * page_size(), page_size());
}

void Board::drop_cached(Frame frame) {
  if (caches_.empty()) return;
  filled_parts_.take(frame, [&](PhysicalAddress first, std::uint64_t size) {
    for (const auto& cache : caches_) cache->drop(first, size);
    if (icache_) icache_->drop(first, size);
  });
}

std::vector<CacheCounters> Board::cache_counters() const {
  std::vector<CacheCounters> counters;
  counters.reserve(caches_.size());
  for (const auto& cache : caches_) counters.push_back(cache->counters());
  return counters;
}

std::optional<CacheCounters> Board::icache_counters() const {
  return icache_ ? std::optional(icache_->counters()) : std::nullopt;
}

void Board::reset_cache_counters() {
  if (icache_) icache_->counters() = {};
  for (const auto& cache : caches_) cache->counters() = {};
}

Cycles Board::disk_busy_time() {
  disk_.advance_to(clock_.now());
  return disk_.busy_time(clock_.now());
}

}  // namespace mmusim::hw
