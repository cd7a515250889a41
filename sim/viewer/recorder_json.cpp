// What a recording says of the run as a whole.

#include "hw/pte/format.h"
#include "sim/machine/baseline.h"
#include "sim/report/summary.h"
#include "sim/viewer/recorder.h"
#include "sim/viewer/script.h"

namespace mmusim::sim::viewer {
namespace {

Json policy_json(const Config& config) {
  const os::Needs needs = os::needs_of(config.kernel.policy);
  const std::optional<std::uint64_t> window = working_set_window(config);
  Json traits = Json::array();
  if (!config.kernel.flush_on_clear) traits.push_back("clearing R without invalidating the TLB");
  if (config.hardware.mmu.ad_bits == hw::DoneBy::Software) traits.push_back("with bits set by the kernel");
  if (config.kernel.huge_page_bits) traits.push_back("with huge pages");
  if (config.hardware.mmu.nested) traits.push_back("in a virtual machine");
  return {{"name", describe_policy(config)},
          {"summary", config.kernel.policy.info->summary},
          {"reads_r", (needs & os::kNeedsReferenced) != 0},
          {"reads_d", (needs & os::kNeedsDirty) != 0},
          {"reads_future", (needs & os::kNeedsFuture) != 0},
          {"allocation", config.kernel.allocation.info->name},
          {"local", config.kernel.allocation.info->local},
          {"window", window ? Json(*window) : Json()},
          {"traits", traits}};
}

Json levels_json(const hw::PagingConfig& paging) {
  const hw::TableLayout layout = hw::make_pte_format(paging)->layout();
  Json levels = Json::array();
  for (unsigned level = 0; level <= layout.leaf_level; ++level) {
    levels.push_back({{"shift", layout.levels[level].shift - paging.page_bits}, {"bits", layout.levels[level].bits}});
  }
  return levels;
}

Json machine_json(const Config& config) {
  const hw::BoardConfig& board = config.hardware;
  Json tlbs = Json::array();
  const auto add_tlb = [&](hw::TlbKind kind, const char* name, const std::optional<hw::TlbConfig>& tlb) {
    if (!tlb || tlb->entries == 0) return;
    const hw::LargeTlbConfig usual = tlb->array_for(board.mmu.paging.page_bits);
    const hw::LargeTlbConfig huge = tlb->array_for(config.kernel.huge_page_bits.value_or(board.mmu.paging.page_bits));
    const std::uint32_t apart = huge.page_bits == usual.page_bits ? 0 : huge.entries;
    tlbs.push_back({{"kind", kind}, {"name", name}, {"entries", usual.entries}, {"huge_entries", apart}});
  };
  add_tlb(hw::TlbKind::Data, board.mmu.itlb ? "data" : "first level", board.mmu.tlb);
  add_tlb(hw::TlbKind::Instruction, "instruction", board.mmu.itlb);
  add_tlb(hw::TlbKind::Second, "second level", board.mmu.l2_tlb);
  return {{"frames", board.memory.frames},
          {"whole", board.memory.frames <= Scene::kWholeMemory},
          {"page_size", config.page_size.bytes()},
          {"page_bits", board.mmu.paging.page_bits},
          {"format", board.mmu.paging.format},
          {"levels", levels_json(board.mmu.paging)},
          {"nested", board.mmu.nested.has_value()},
          {"tlbs", tlbs},
          {"clock_hz", board.clock_hz},
          {"baseline_cycles", baseline_access(board).value},
          {"cached", !board.caches.empty()}};
}

Json totals_json(const Config& config, const Result& result) {
  const Json whole = result_json(config, result);
  Json totals;
  for (const char* key : {"references", "faults", "writebacks", "tlb", "eat_ns", "breakdown"})
    totals[key] = whole.at(key);
  return totals;
}

Json overview_json(const Overview& overview, const Workloads& workloads, std::size_t processes) {
  Json json{{"span", overview.span()}, {"merged", overview.rows_merged()}};
  for (const char* list : {"faults", "resident", "resident_by_process", "rows"}) json[list] = Json::array();
  const std::size_t apart = processes == 1 ? 0 : std::min(processes, Overview::kProcessesApart);
  for (const Overview::Column& column : overview.columns()) {
    json["faults"].push_back(column.faults);
    json["resident"].push_back(column.resident);
    for (std::size_t process = 0; process < apart; ++process) {
      json["resident_by_process"][process].push_back(column.resident_by_process[process]);
    }
  }
  for (const Overview::Row& row : overview.rows()) {
    json["rows"].push_back(
        {{"process", row.lowest.process}, {"name", page_name(workloads, row.lowest)}, {"cells", row.cells}});
  }
  return json;
}

}  // namespace

std::string Recorder::finish(const Result& result) {
  return script_->complete({
      {"policy", policy_json(config_)},
      {"machine", machine_json(config_)},
      {"workloads", result.workloads},
      {"processes", result.process_names},
      {"result", totals_json(config_, result)},
      {"window", {{"first", window_.from}, {"last", window_.to}, {"total", overview_.references()}, {"cut", cut_}}},
      {"overview", overview_json(overview_, workloads_, result.process_names.size())},
  });
}

}  // namespace mmusim::sim::viewer
