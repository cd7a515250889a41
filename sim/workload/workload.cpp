#include <array>
#include <utility>

#include "hw/fast/blocks.h"
#include "sim/workload/generated.h"
#include "sim/workload/recorder/program_workload.h"

namespace mmusim::sim {
namespace {

class Batches final : public hw::ReferenceSource, public os::SystemCallSource {
 public:
  Batches(std::shared_ptr<Workload> owner, std::unique_ptr<Generator> generator, std::uint64_t length)
      : owner_(std::move(owner)), generator_(std::move(generator)), length_(length) {}

  std::shared_ptr<const std::uint64_t> given() const { return given_; }

  hw::Span<hw::Reference> next_batch() override {
    calls_.clear();
    if (const hw::BlockRuns* runs = std::exchange(runs_, nullptr)) *given_ += runs->served;
    if (!generator_) return {};
    const std::size_t room = std::min<std::uint64_t>(batch_.size(), length_ - *given_);
    const std::size_t count = room == 0 ? 0 : generator_->fill(batch_.data(), room);
    *given_ += count;
    calls_ = generator_->take_calls();
    if (count == 0 || *given_ == length_) {
      generator_->finish();
      generator_.reset();  // Its buffers and its thread go at once.
    }
    return {batch_.data(), batch_.data() + count};
  }

  hw::BlockRuns* runs_after_batch() override {
    runs_ = generator_ ? generator_->runs() : nullptr;
    if (runs_) runs_->most = length_ - *given_;
    return runs_;
  }

  hw::Span<os::SystemCall> calls_before_batch() override { return {calls_.data(), calls_.data() + calls_.size()}; }

 private:
  std::shared_ptr<Workload> owner_;
  std::unique_ptr<Generator> generator_;
  std::uint64_t length_;
  std::shared_ptr<std::uint64_t> given_ = std::make_shared<std::uint64_t>(0);
  std::array<hw::Reference, kBatchSize> batch_;
  hw::BlockRuns* runs_ = nullptr;
  std::vector<os::SystemCall> calls_;
};

}  // namespace

std::unique_ptr<hw::ReferenceSource> GeneratedWorkload::open() {
  auto source = std::make_unique<Batches>(shared_from_this(), generate(), length_);
  given_ = source->given();
  return source;
}

std::optional<double> GeneratedWorkload::progress() const {
  if (length_ == hw::kUnlimited || length_ == 0) return std::nullopt;
  return given_ ? static_cast<double>(*given_) / static_cast<double>(length_) : 0;
}

std::shared_ptr<Workload> make_workload(const WorkloadSpec& spec, const WorkloadContext& context) {
  WorkloadContext complete = context;
  if (!complete.warn) complete.warn = [](const std::string& /*message*/) {};
  if (spec.kind == WorkloadSpec::Kind::Pattern) return make_pattern_workload(spec, complete);
  if (spec.kind == WorkloadSpec::Kind::Refs) return make_refs_workload(spec, complete);
  if (spec.kind == WorkloadSpec::Kind::Program) return make_program_workload(spec, complete);
  if (spec.kind == WorkloadSpec::Kind::Script) return make_script_workload(spec, complete);
  return make_trace_workload(spec, complete);
}

}  // namespace mmusim::sim
