#include <filesystem>
#include <iostream>

#include "hw/error.h"
#include "sim/cli/commands.h"
#include "sim/cli/machine_flags.h"
#include "sim/io/compressor.h"
#include "sim/report/progress.h"
#include "sim/text/characters.h"
#include "sim/text/units.h"
#include "sim/workload/recorder/file.h"
#include "sim/workload/recorder/launch.h"
#include "sim/workload/recorder/text_writer.h"

namespace mmusim::sim {
namespace {

// The flag decides, or else the name: "a.mmt", and also "a.mmt.xz".
std::string_view format_to_record(const Arguments& arguments, const std::string& path) {
  const std::filesystem::path name = lower_case(path);
  const bool is_named_mmt = name.extension() == ".mmt";
  const std::string_view format =
      arguments.choice("format").value_or(is_named_mmt || name.stem().extension() == ".mmt" ? "mmusim" : "lackey");
  if (is_named_mmt && format != "mmusim") {
    throw hw::InputError("--format: a file that ends in .mmt is read as the format mmusim; give it another name");
  }
  return format;
}

int record(const Arguments& arguments) {
  const auto path = arguments.text("output");
  if (!path) throw hw::InputError("record needs a file for the trace; write mmusim record -o FILE -- PROGRAM");
  const std::string_view format = format_to_record(arguments, *path);
  const mmt::Selection selection{arguments.text("start-at").value_or(""), arguments.text("stop-at").value_or(""),
                                 arguments.count("skip").value_or(0),
                                 arguments.count("references", 1).value_or(hw::kUnlimited), arguments.has("data-only")};
  Launch launch{arguments.operands()};
  OutputFiles outputs(launch.possible_inputs());
  Compressor file(outputs.open("--output", *path));
  launch.output_to_standard_error = outputs.uses_standard_output();

  const std::unique_ptr<mmt::Stream> stream = start_program(launch, selection, warn);
  ProgressBar bar("byte");
  std::uint64_t written = 0;
  const auto write = [&](std::string_view bytes) {
    file.write(bytes);
    if (!outputs.uses_standard_output()) bar.update(written += bytes.size(), std::nullopt);
  };
  const mmt::TextStyle style = format == "lackey" ? mmt::TextStyle::Lackey : mmt::TextStyle::Addresses;
  const std::uint64_t references =
      format == "mmusim" ? mmt::write_file(*stream, write) : mmt::write_text(*stream, style, write);
  file.finish();
  outputs.commit();
  ProgressBar::erase();
  if (!outputs.uses_standard_output()) {
    std::cerr << "Recorded " << human_count(references, "reference") << " in " << *path << ".\n";
  }
  return kExitDone;
}

}  // namespace

Command record_command() {
  return {"record",
          "trace a real program, through Valgrind",
          {"-o FILE -- PROGRAM [ARG ...]", 1, std::numeric_limits<std::size_t>::max()},
          "Runs PROGRAM under Valgrind, with no shell in between, and writes each of its memory references to FILE. "
          "The program keeps its own input and output. The recording follows exec, but not the other processes that "
          "the program starts.\n"
          "A FILE that ends in .mmt gets mmusim's own format, which is the smallest and the fastest, and keeps the "
          "names of functions. Any other FILE gets lines of text.",
          {{"Recording",
            {{"output", "FILE", "the trace; .gz, .xz, .zst, .bz2, .lz4 or .zip compresses it, and - is standard output",
              false, 'o'},
             {"references", "N", "end the program when N references are recorded"},
             {"skip", "N", "leave out the first N references, such as the dynamic loader's"},
             {"data-only", "", "leave out instruction fetches, and do not count them"},
             {"format",
              "NAME",
              "mmusim (the default for .mmt), lackey (the default otherwise), or addresses, which has no sizes",
              false,
              0,
              {"mmusim", "lackey", "addresses"}}}},
           program_flags()},
          {{"Record a directory listing", "mmusim record -o ls.mmt -- ls -l"},
           {"Keep a million data references as text, after the start-up",
            "mmusim record -o sort.trace.xz --data-only --skip 100000 --references 1000000 -- sort words.txt"}},
          record};
}

}  // namespace mmusim::sim
