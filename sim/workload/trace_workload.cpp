#include "sim/io/encoding.h"
#include "sim/io/read_ahead.h"
#include "sim/io/unpack.h"
#include "sim/text/terminal.h"
#include "sim/workload/generated.h"
#include "sim/workload/page_lists.h"
#include "sim/workload/trace/line_reader.h"
#include "sim/workload/trace/preview.h"
#include "sim/workload/trace/renumber.h"
#include "sim/workload/trace/study.h"

namespace mmusim::sim {
namespace {

// A bad record in a damaged archive is reported as the damage, which needs another fix.
template <class Work>
auto blaming_damage(const std::shared_ptr<InputFile>& file, const Work& work) {
  try {
    return work();
  } catch (const hw::InputError&) {
    check_for_damage(file);
    throw;
  }
}

class FileReader final : public Generator {
 public:
  FileReader(std::shared_ptr<InputFile> file, std::unique_ptr<Generator> records)
      : file_(std::move(file)), records_(std::move(records)) {}

  std::size_t fill(hw::Reference* out, std::size_t room) override {
    return blaming_damage(file_, [&] { return records_->fill(out, room); });
  }
  std::vector<os::SystemCall> take_calls() override { return records_->take_calls(); }
  hw::BlockRuns* runs() override { return records_->runs(); }
  void finish() override { records_->finish(); }
  std::uint64_t position() const override { return records_->position(); }

 private:
  std::shared_ptr<InputFile> file_;
  std::unique_ptr<Generator> records_;
};

class TraceWorkload final : public GeneratedWorkload {
 public:
  TraceWorkload(const WorkloadSpec& spec, const WorkloadContext& context)
      : file_(InputFile::open(spec.trace)), trace_(file_->name(), spec, context, names_), machine_(context) {
    length_ = spec.references.value_or(hw::kUnlimited);
    description_ = blaming_damage(file_, [&] { return study_trace(unpack_file(file_), trace_); });
    // The readers then take any number. For pages, they give the number itself as the address.
    if (trace_.renumbers) trace_.range = AddressRange::unlimited(trace_.unit == Unit::Pages ? 0 : context.page_bits);
  }

  // This may open() the workload, which its constructor cannot.
  void read_lists(const WorkloadContext& context) {
    if (trace_.has_names) {
      // Every name gets its number now, so that forked processes agree on it.
      name_listed_pages(trace_.spec, names_);
      read_through();
    }
    const WorkloadSpec& spec = trace_.spec;
    const bool has_lists = !(spec.preload.text + spec.locked.text + spec.read_only.text + spec.unmapped.text).empty();
    if (trace_.has_keys && has_lists) read_through();
    lists_ = read_page_lists(trace_.spec, context, names_);
  }

  std::unique_ptr<hw::ReferenceSource> open() override {
    process_ids();
    return GeneratedWorkload::open();
  }

  void allow_rereading() override {
    if (file_->is_pipe()) read_through();
  }

  std::vector<std::uint64_t> process_ids() override {
    if (trace_.has_processes) read_through();
    return trace_.process_ids;
  }

  std::string process_name(std::uint64_t id) const override {
    return id < trace_.process_names.size() ? printable(trace_.process_names[id]) : std::string();
  }

  const Function* function_at(hw::VirtualAddress address) const override {
    return trace_.renumbers ? nullptr : trace_.functions.at(address);
  }

  Calls calls() const override { return trace_.renumbers ? Calls::None : trace_.calls; }
  StartLayout start_layout(std::size_t process) const override {
    return process < trace_.layouts.size() ? trace_.layouts[process] : StartLayout{};
  }

  std::string description() const override { return description_; }

  std::optional<double> progress() const override { return std::max(file_->progress(), GeneratedWorkload::progress()); }

  // Reads one reference at a time, to see where each comes from.
  std::vector<PreviewedReference> preview() {
    read_through();
    std::vector<PreviewedReference> references;
    const std::unique_ptr<Generator> records = generate();
    for (hw::Reference reference; references.size() < length_ && records->fill(&reference, 1) == 1;) {
      references.push_back({reference, records->position(), {}});
    }
    if (trace_.format->is_binary()) return references;
    LineReader lines(decode_text(unpack_file(file_).bytes), trace_.name, LineReader::LongLines::Cut);
    for (PreviewedReference& each : references) {
      if (each.position <= lines.number()) continue;
      lines.skip_to(each.position - 1);
      if (lines.more()) each.line = lines.take();
    }
    return references;
  }

 private:
  // Once, as far as `references`. It collects names and process ids, and leaves a pipe's bytes in a temporary file.
  void read_through() {
    if (was_read_through_) return;
    file_->keep_on_disk();
    for (const auto source = GeneratedWorkload::open(); !source->next_batch().empty();) {
    }
    std::sort(trace_.process_ids.begin(), trace_.process_ids.end());
    was_read_through_ = true;
  }

  std::unique_ptr<Generator> generate() override {
    file_->stop_keeping();
    Unpacked content = unpack_file(file_);
    std::unique_ptr<ByteSource> bytes = std::move(content.bytes);
    if (!trace_.format->is_binary()) bytes = decode_text(std::move(bytes));
    if (!content.layers.empty() && !file_->is_pipe()) bytes = read_ahead(std::move(bytes));
    std::unique_ptr<Generator> records = trace_.format->read(std::move(bytes), trace_);
    if (trace_.renumbers) records = renumbered(std::move(records), trace_.range.page_bits(), machine_, trace_.name);
    return std::make_unique<FileReader>(file_, std::move(records));
  }

  std::shared_ptr<InputFile> file_;
  Trace trace_;
  AddressRange machine_;
  std::string description_;
  bool was_read_through_ = false;
};

}  // namespace

std::shared_ptr<Workload> make_trace_workload(const WorkloadSpec& spec, const WorkloadContext& context) {
  auto workload = std::make_shared<TraceWorkload>(spec, context);
  workload->read_lists(context);
  return workload;
}

TracePreview preview_trace(WorkloadSpec spec, const WorkloadContext& context, std::uint64_t most) {
  spec.references = std::min(spec.references.value_or(most), most);
  spec.preload = spec.locked = spec.read_only = spec.unmapped = {};  // They may name pages that come later.
  const auto workload = std::make_shared<TraceWorkload>(spec, context);
  return {workload, workload->preview()};
}

}  // namespace mmusim::sim
