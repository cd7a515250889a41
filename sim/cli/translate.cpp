#include <fmt/core.h>

#include <algorithm>
#include <filesystem>
#include <iostream>
#include <nlohmann/json.hpp>

#include "hw/error.h"
#include "sim/cli/commands.h"
#include "sim/cli/machine_flags.h"
#include "sim/cli/outputs.h"
#include "sim/cli/report_outputs.h"
#include "sim/report/json.h"
#include "sim/report/table_sizes.h"
#include "sim/report/translation_report.h"
#include "sim/text/quantity.h"
#include "sim/workload/address_string.h"

namespace mmusim::sim {
namespace {

std::uint64_t number_at(std::string_view place, std::string_view text) {
  // Elsewhere 1e6 is a million, but here it would be a hex address that lacks its prefix.
  const bool prefixed = text.size() > 1 && (text[1] == 'x' || text[1] == 'X');
  const bool padded = text.size() > 1 && text[0] == '0';
  if (!prefixed && (padded || text.find_first_of("abcdefABCDEF") != std::string_view::npos)) {
    throw hw::InputError(fmt::format("{}: write a hex number with 0x, or a decimal one without leading zeros", place));
  }
  return at_place(place, [&] { return parse_count(text); });
}

// A lone number is an address. Before other operands, a word that no address starts with is the machine.
std::optional<std::string> machine_among(const std::vector<std::string>& operands) {
  if (operands.empty() || operands.front().empty()) return std::nullopt;
  const std::string& first = operands.front();
  const bool is_number = first.find_first_not_of("0123456789") == std::string::npos;
  std::error_code error;
  if (!is_number && std::filesystem::exists(first, error)) return first;
  const bool is_bare_hex = first.find_first_not_of("0123456789abcdefABCDEF") == std::string::npos;
  return std::isdigit(static_cast<unsigned char>(first.front())) || is_bare_hex ? std::nullopt : std::optional(first);
}

// The addresses among the operands, as one string. Exams pad decimal addresses with zeros, and debuggers hex ones.
std::string typed_addresses(const Arguments& arguments, bool has_machine) {
  std::string text;
  for (std::size_t index = has_machine ? 1 : 0; index < arguments.operands().size(); ++index) {
    std::string word = arguments.operands()[index];
    word.erase(std::remove(word.begin(), word.end(), '_'), word.end());
    const bool is_padded = word.size() > 1 && word[0] == '0' && std::isdigit(static_cast<unsigned char>(word[1]));
    if (is_padded && !arguments.has("map") && !arguments.has("page-size")) number_at("ADDRESS", word);
    text += word + ' ';
  }
  if (!text.empty() && arguments.has("addresses")) {
    throw hw::InputError("--addresses: the command has addresses after it too; give them all in one way");
  }
  return text;
}

// The generic format becomes one flat table for addresses of this width. Other tables must have it already.
void set_address_bits(Settings& settings, std::uint64_t bits) {
  const Config config = settings.resolve();
  const hw::PagingConfig& paging = config.hardware.mmu.paging;
  if (!config.page_size.is_power_of_two()) {
    throw hw::InputError("--address-bits: it needs a page size that is a power of two; change either");
  }
  const unsigned offset_bits = __builtin_ctzll(config.page_size.bytes());
  if (paging.format != "generic" || !paging.levels.empty()) {
    const unsigned width = hw::make_pte_format(paging)->layout().width.bits - paging.page_bits + offset_bits;
    if (width == bits) return;
    throw hw::InputError(
        fmt::format("--address-bits: these page tables make addresses of {} bits; leave the flag out, "
                    "or change mmu.format or mmu.levels",
                    width));
  }
  if (bits <= offset_bits) {
    throw hw::InputError(fmt::format("--address-bits: the offset alone has {} bits; give more than that", offset_bits));
  }
  settings.set("mmu.levels", std::to_string(bits - offset_bits), Origin::flag("--address-bits"));
}

std::vector<hw::Reference> references_of(const Arguments& arguments, const Config& config,
                                         const hw::TableLayout& layout) {
  const std::string_view word = arguments.choice("access").value_or("read");
  const hw::Access access = word == "read" ? hw::Access::Read : word == "write" ? hw::Access::Write : hw::Access::Fetch;
  // A 64-bit processor can be handed a non-canonical address, and the walk answers with a fault.
  const bool takes_any = layout.entry_bytes == 8 && layout.name != "generic" && arguments.has("root");
  const SourcedText& addresses = config.workloads.front().refs;
  std::vector<hw::Reference> references;
  at_place(config.resolved->find_path("workload.addresses")->origin().place(), [&] {
    for (const AddressString::Item& item : parse_addresses(addresses.text).items) {
      references.push_back(
          {takes_any ? hw::VirtualAddress{item.address} : machine_address(layout, config.page_size, item.address),
           item.access == hw::Access::Write ? item.access : access});
    }
  });
  return references;
}

// A root lies at a multiple of its own size.
hw::PhysicalAddress root_of(std::string_view flag, const std::string& text, const hw::TableLayout& layout) {
  const std::uint64_t root = number_at(flag, text);
  const std::uint64_t size = std::uint64_t{layout.entry_bytes} << std::min(layout.levels.front().bits, 32U);
  const std::uint64_t alignment = layout.name == "generic" ? layout.table_alignment : size;
  if (root % alignment != 0 || root > hw::low_bits(layout.physical_bits)) {
    throw hw::InputError(
        fmt::format("{}: the root table of {} starts at a multiple of {:#x} below 2^{}; give the table's own "
                    "address, without the flags or mode of its register",
                    flag, layout.name, alignment, layout.physical_bits));
  }
  return hw::PhysicalAddress{root};
}

void read_host_root(const Arguments& arguments, TranslationReport& report) {
  const std::optional<std::string> root = arguments.text("host-root");
  if (root && !report.host) {
    throw hw::InputError("--host-root: this machine has no second stage; add --set mmu.nested=true");
  }
  if (report.host && arguments.has("root") && !root) {
    throw hw::InputError(
        "--root: in a virtual machine it is guest-physical, so add --host-root for the host's tables, "
        "or --set mmu.nested=false");
  }
  if (root) report.setting.host_root = root_of("--host-root", *root, report.host->layout());
}

void add_entry(Entries& entries, std::string_view text, const hw::TableLayout& layout) {
  const std::size_t equals = text.find('=');
  if (equals == std::string_view::npos) throw hw::InputError("--entry: write ADDRESS=VALUE, such as 0x1000=0x2007");
  const std::uint64_t address = number_at("--entry", text.substr(0, equals));
  const std::uint64_t value = number_at("--entry", text.substr(equals + 1));
  if (address % layout.entry_bytes != 0 || value > hw::low_bits(layout.entry_bytes * 8)) {
    throw hw::InputError(fmt::format("--entry {}: an entry of {} has {} bits, and lies at a multiple of {}", text,
                                     layout.name, layout.entry_bytes * 8, layout.entry_bytes));
  }
  if (!entries.emplace(address, value).second) {
    throw hw::InputError(fmt::format("--entry: {:#x} is given twice; keep one", address));
  }
}

// The page tables come from --map, or from --root and --entry. With neither, there is nothing to walk.
void read_tables(const Arguments& arguments, TranslationReport& report) {
  const hw::TableLayout& layout = report.format.layout();
  for (const std::string_view flag : {"entry", "access", "mode", "host-root"}) {
    if (arguments.has(flag) && !arguments.has("root") && (flag != "access" || !arguments.has("map"))) {
      throw hw::InputError(fmt::format("--{} is for a walk, which needs the root table's address; add --root", flag));
    }
  }
  if (arguments.has("map") && arguments.has("root")) {
    throw hw::InputError("--map and --root each give the page table; keep one");
  }
  if (arguments.has("root") && !report.page_size.is_native()) {
    throw hw::InputError("--root: real entries need a page size that is a power of two from 16B; use --map instead");
  }
  if (const auto map = arguments.text("map")) {
    at_place("--map",
             [&] { report.setting.entries = entries_for(report.format, report.map.emplace(parse_page_map(*map))); });
  }
  if (const auto root = arguments.text("root")) report.setting.root = root_of("--root", *root, layout);
  read_host_root(arguments, report);
  for (const std::string& entry : arguments.all("entry")) add_entry(report.setting.entries, entry, layout);
  report.setting.mode = arguments.choice("mode").value_or("user") == "user" ? hw::Mode::User : hw::Mode::Supervisor;
}

std::uint64_t entry_size_of(const Arguments& arguments, const hw::TableLayout& layout) {
  constexpr std::uint64_t kLargestEntry = 1024;
  const std::optional<std::string> text = arguments.text("entry-size");
  if (!text) return layout.entry_bytes;
  const std::size_t unit = text->find("bit");
  const std::uint64_t bits = at_place("--entry-size", [&] {
    return unit == std::string::npos ? 8 * std::min(parse_size(*text), 2 * kLargestEntry)
                                     : parse_count(trimmed(text->substr(0, unit)));
  });
  if (bits % 8 != 0)
    throw hw::InputError("--entry-size: an entry takes whole bytes; round it up to a multiple of 8 bits");
  const std::uint64_t size = bits / 8;
  if (size == 0 || size > kLargestEntry) throw hw::InputError("--entry-size: give a size from 1B to 1KiB");
  return size;
}

void print_answers(const Arguments& arguments, const TranslationReport& report, const TableSizes& sizes) {
  const Terminal terminal = Terminal::standard_output();
  const std::size_t count = report.references.size();
  if (count == 0) {
    sizes.print(std::cout, terminal);
    if (report.map) std::cout << terminal.paint(Ink::Dim, "\nTo translate addresses, add them after the map.") << '\n';
    return;
  }
  if (arguments.has("root") || (count == 1 && !report.map && report.page_size.is_native())) {
    print_walks(std::cout, terminal, report);
  } else {
    print_splits(std::cout, terminal, report);
  }
  if (arguments.has("entry-size") || arguments.has("address-bits")) {
    sizes.print(std::cout << '\n', terminal);
  } else if (report.answers.empty()) {
    std::cout << terminal.paint(Ink::Dim, "\nTo find the physical address, give --map, or --root and each --entry.")
              << '\n';
  }
}

Names trace_flags() { return {"refs", "trace", "format", "columns"}; }

int translate_addresses(const Arguments& arguments) {
  refuse_flags(arguments, trace_flags(), "translate takes addresses, as in mmusim translate 20 0x1004");
  const std::optional<std::string> machine = machine_among(arguments.operands());
  Settings settings = machine_settings(arguments, machine);
  const std::string typed = typed_addresses(arguments, machine.has_value());
  const bool has_addresses = !typed.empty() || settings.given().find_path("workload.addresses");
  if (!has_addresses && (arguments.words().empty() || arguments.has("root"))) {
    throw hw::InputError(
        "give an ADDRESS, as in `mmusim translate 0x1234`, or ask for the size of a page table, as in "
        "`mmusim translate --address-bits 32 --entry-size 4`");
  }
  // As the machine's workload, addresses allow any page size.
  if (!typed.empty() || !has_addresses) settings.set("workload.addresses", Value::text(typed, Origin::flag("ADDRESS")));
  if (const auto bits = arguments.count("address-bits", 1, 64)) set_address_bits(settings, *bits);
  const Config config = settings.resolve();
  const hw::PagingConfig& paging = config.hardware.mmu.paging;
  const std::unique_ptr<hw::PteFormat> format = hw::make_pte_format(paging);

  TranslationReport report{*format, config.page_size};
  const std::optional<hw::NestedConfig>& nested = config.hardware.mmu.nested;
  const std::unique_ptr<hw::PteFormat> host = nested ? hw::make_host_format(paging, *nested) : nullptr;
  report.host = host.get();
  report.has_given_width = paging.format != "generic" || !paging.levels.empty();
  if (has_addresses) report.references = references_of(arguments, config, format->layout());
  read_tables(arguments, report);
  const TableSizes sizes(format->layout(), config.page_size, entry_size_of(arguments, format->layout()), report.map);

  Outputs outputs(arguments, settings, config);
  std::ostream* out = outputs.open("json");
  if (report.map || arguments.has("root"))
    report.answers = translate(config.hardware, report.setting, report.references);
  if (out) {
    Json json = translation_json(report);
    json["tables"] = sizes.json();
    write_json(*out, json);
  }
  outputs.commit();
  if (!outputs.uses_standard_output()) print_answers(arguments, report, sizes);
  return kExitDone;
}

}  // namespace

Command translate_command() {
  return {
      "translate",
      "translate addresses, and size page tables",
      {"[MACHINE] [ADDRESS...]", 0, std::numeric_limits<std::size_t>::max(), machine_operand().choices},
      "Splits each virtual address into its page and its offset. With --map, it also finds the physical address in a "
      "page "
      "table as an exam gives it. With --root, it walks the real entries that --entry gives, and shows each one bit by "
      "bit. "
      "Both use the walker that `run` uses. A fault is an answer, so its exit status is 0.\n"
      "With no address, it gives the sizes of the page tables.",
      {machine_flags(trace_flags()),
       {"An exam question",
        {{"map", "TABLE", "each page and its frame, or - if it is not in memory: \"0:2 1:- 2:6\""},
         {"address-bits", "N", "the width of a virtual address"},
         {"entry-size", "SIZE", "also give the sizes of the tables, with entries of this size: 4, 8B or 48bits"}}},
       {"A walk through real entries",
        {{"root", "ADDR", "the physical address of the root table; with mmu.nested, it is guest-physical"},
         {"host-root", "ADDR", "with mmu.nested: the physical address of the host's root table"},
         {"entry", "ADDR=VALUE", "a page-table entry, at its physical address", true},
         {"access", "KIND", "read (the default), write or exec", false, 0, {"read", "write", "exec"}},
         {"mode", "MODE", "user (the default) or supervisor", false, 0, {"user", "supervisor"}}}},
       {"Outputs (- is standard output, in place of the text)",
        {{"json", "FILE", "the translations and the sizes of the tables"}}}},
      {{"Three addresses and a page table", "mmusim translate --map \"0:2 1:- 2:6\" 20 4100 8196"},
       {"The size of a page table", "mmusim translate --address-bits 32 --page-size 4KiB --entry-size 4"},
       {"The fields of an x86-64 address", "mmusim translate skylake 0x7f3a12345678"},
       {"A write through two levels, which sets A and D",
        "mmusim translate 0x401234 --set mmu.format=x86-32 --root 0x1000 --entry 0x1004=0x2007 --entry 0x2004=0x9007 "
        "--access write"}},
      translate_addresses};
}

}  // namespace mmusim::sim
