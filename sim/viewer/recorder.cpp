#include "sim/viewer/recorder.h"

#include <type_traits>
#include <utility>

#include "sim/viewer/script.h"

namespace mmusim::sim::viewer {
namespace {

template <class Kind, class... Kinds>
constexpr bool kIsOneOf = (std::is_same_v<Kind, Kinds> || ...);

// For a variant as large as os::Event, std::visit calls through a table, and so its cases cannot be inlined.
template <class Visit, class... Kinds>
void visit_inline(Visit visit, const std::variant<Kinds...>& event) {
  const std::size_t index = event.index();
  std::size_t place = 0;
  (void)((index == place++ && (visit(*std::get_if<Kinds>(&event)), true)) || ...);
}

}  // namespace

Recorder::Recorder(const Config& config, const Workloads& workloads, Coverage coverage, Way way)
    : config_(config),
      workloads_(workloads),
      coverage_(coverage),
      names_(names_in(config, workloads)),
      way_(way),
      uses_(config.hardware.mmu.paging.page_bits),
      residents_(config.kernel.allocation.info->local),
      may_move_(!coverage.from && !coverage.to) {}

Recorder::~Recorder() = default;

void Recorder::on_start(const os::MachineView& machine) {
  machine_ = &machine;
  has_several_processes_ = machine.processes() > 1;
  residents_.start(machine);
}

void Recorder::on_hardware(hw::Cycles cycle, const hw::Event& event) {
  if (!follows_mmu()) return;
  if (const auto* write = std::get_if<hw::event::EntryWrite>(&event)) residents_.note(*write);
  if (const auto* access = std::get_if<hw::event::DataAccess>(&event)) residents_.note(*access);
  if (!in_window_) return;
  if (const auto* issue = std::get_if<hw::event::Issue>(&event); issue && should_open(*issue)) {
    if (script_) may_move_ = false;
    open(cycle, issue->page.process, overview_.references() + 1);
  }
  outcomes_.note(cycle, event);
  if (open_) script_->note(cycle, event);
}

void Recorder::on_kernel(hw::Cycles cycle, const os::Event& event) {
  visit_inline([&](const auto& each) { note(cycle, each); }, event);
  if (!open_) return;
  script_->note(cycle, event);
  if (std::holds_alternative<os::event::Retire>(event)) close_if_done();
}

void Recorder::on_space(hw::Cycles cycle, const os::SpaceEvent& event) {
  if (const auto* call = std::get_if<os::event::Call>(&event); call && in_window_ && !script_) {
    open(cycle, call->call.process, overview_.references() + 1);
  }
  std::visit([&](const auto& each) { note(cycle, each); }, event);
  if (open_) script_->note(cycle, event);
}

template <class Kind>
void Recorder::note(hw::Cycles cycle, const Kind& event) {
  using namespace os::event;
  overview_.note(event);
  if constexpr (kIsOneOf<Kind, PageFault>) faulted_[event.page.process] |= !event.reclaim && !event.shared;
  if constexpr (kIsOneOf<Kind, Map, Split>) uses_.renew(event.frame, event.pages);
  if (!follows_pages_) return;

  // What these events do to a frame depends on the uses before them, or overwrites what those did.
  if constexpr (kIsOneOf<Kind, Evict, ClearBits, SetBits, Share, Unshare, CowFault, NewOwner, Split>) {
    residents_.settle_page(event.frame, uses_);
  }
  if constexpr (kIsOneOf<Kind, Evict>) note_eviction(event);
  // A lone process has no reference under way when a window opens.
  if (in_window_ || has_several_processes_) outcomes_.note(cycle, event);
  residents_.note(cycle, event);
  if constexpr (kIsOneOf<Kind, Map, Share>) {
    if (event.cause == decltype(event.cause)::Preload) wait_for_start_state();
  }
  if constexpr (kIsOneOf<Kind, Map>) note_arrivals(event.frame, 1);
  if constexpr (kIsOneOf<Kind, Split>) note_arrivals(event.frame, event.pages);
}

void Recorder::on_remark(hw::Cycles cycle, const os::Remark& remark) {
  if (open_) script_->note(cycle, remark);
}

void Recorder::on_references(const os::FinishedReferences& batch) {
  const bool faulted = std::exchange(faulted_[batch.process], false);  // Such a reference comes alone.
  if (!in_window_) outcomes_.forget(batch.process);
  if (follows_mmu() || batch.frames.empty()) return note_each(batch, faulted);

  Moment now = residents_.pass(batch.process, batch.frames.size());
  const std::uint64_t first = overview_.references() + 1;
  for (std::size_t at = 0; at < batch.frames.size();) {
    if (overview_.is_column_full()) uses_.begin_round();
    const std::size_t end = at + overview_.advance(batch.frames.size() - at);
    for (bool is_first_use = faulted; at < end; is_first_use = true) {
      const hw::Reference* references = batch.references.first;
      const hw::Frame* frames = batch.frames.first;
      if (is_first_use) {
        const hw::PageId page{batch.process, page_of(references[at])};
        note_first_use(page, frames[at], first + at, faulted);
        uses_.expect(page, frames[at]);
      }
      at += uses_.note_repeats(batch.process, {references + at, references + end}, frames + at, now);
    }
  }
}

// The MMU's events have told `residents_` of these references already, unless they were refused.
void Recorder::note_each(const os::FinishedReferences& batch, bool faulted) {
  for (std::size_t at = 0; at < batch.references.size(); ++at) {
    const hw::Page page = page_of(batch.references.first[at]);
    if (overview_.is_column_full()) uses_.begin_round();
    overview_.advance(1);
    if (batch.frames.empty()) {
      overview_.note_use({batch.process, page}, faulted);
      residents_.pass(batch.process, 1);
    } else {
      note_first_use({batch.process, page}, batch.frames.first[at], overview_.references(), faulted);
    }
  }
}

hw::Page Recorder::page_of(const hw::Reference& reference) const {
  return hw::Page{reference.address.value >> config_.hardware.mmu.paging.page_bits};
}

// Only a page's first use in a column changes the overview. Only its first since it came in, or since the window
// ended, changes a verdict. Within the window, every frame counts as unused.
void Recorder::note_first_use(hw::PageId page, hw::Frame frame, std::uint64_t reference, bool faulted) {
  overview_.note_use(page, faulted);
  if (!follows_pages_) return;
  if (!uses_.is_for(page, frame)) residents_.settle(frame, uses_);
  if (!script_ || !uses_.is_unused(frame)) return;
  script_->hindsight().note_use(residents_.in(residents_.first_frame_of(frame))->stay, reference);
  stop_following_pages_if_done();
}

void Recorder::settle_all() {
  for (hw::Frame frame; frame.value < machine_->frames_used(); ++frame.value) {
    const Resident* resident = residents_.in(frame);
    if (!resident || resident->part_of) continue;
    residents_.settle_page(frame, uses_);
    residents_.check_hidden_uses(frame);
  }
  uses_.renew_all();
}

void Recorder::stop_following_pages_if_done() {
  follows_pages_ = follows_mmu() || wants_another_window() || script_->hindsight().awaits_any();
}

os::Interest Recorder::on_pause(hw::Cycles /*cycle*/, std::uint64_t finished) {
  const std::uint64_t before_window = coverage_.from.value_or(1) - 1;
  const bool was_in_window = in_window_;
  in_window_ = script_ ? open_ || (wants_another_window() && is_memory_full()) : finished >= before_window;
  if (in_window_ && !was_in_window) settle_all();
  os::Interest interest{follows_mmu(), true};
  interest.references = true;
  interest.searches = interest.disk = false;
  if (in_window_) {
    interest.until = finished + 1;
  } else if (!script_) {
    interest.until = before_window;
  } else if (wants_another_window()) {
    // Memory cannot fill sooner than this, but a quota can, so it looks now and then in any case.
    constexpr std::uint64_t kLongestWait = 1000;
    const std::uint64_t free = config_.hardware.memory.frames - residents_.count();
    interest.until = finished + std::min(free / (config_.kernel.read_ahead + std::uint64_t{1}), kLongestWait);
  }
  return interest;
}

void Recorder::on_finish(hw::Cycles cycle) {
  if (!script_) {
    settle_all();
    open(cycle, 0, coverage_.from.value_or(1));
  }
  if (open_) script_->finish();
}

// The first window showed only memory filling up. One that starts at a fault with no free frame is of more use.
bool Recorder::wants_another_window() const { return may_move_ && !script_->has_evictions(); }

// A working set has no spare frames either: it holds only what it needs.
bool Recorder::is_memory_full() const {
  return has_evicted_ || residents_.count() == config_.hardware.memory.frames || working_set_window(config_);
}

bool Recorder::should_open(const hw::event::Issue& issue) const {
  if (!script_) return true;
  return !open_ && wants_another_window() && !issue.restart && !machine_->frame_of(issue.page);
}

void Recorder::open(hw::Cycles cycle, hw::Asid process, std::uint64_t from) {
  script_ = std::make_unique<Script>(Sources{config_, workloads_, names_, *machine_, residents_, outcomes_}, cycle,
                                     process, from);
  window_ = {from, from - 1};
  open_ = true;
  cut_ = false;
}

void Recorder::note_eviction(const os::event::Evict& evict) {
  const bool chosen = (open_ || !has_evicted_) && residents_.recency().is_chosen(evict);
  has_evicted_ = has_evicted_ || chosen;
  if (open_ && chosen) script_->judge(evict);
  const bool awaited = script_ && script_->hindsight().awaits(residents_.in(evict.frame)->stay);
  if (awaited || way_ == Way::EveryEvent) residents_.remember(evict.frame);
}

void Recorder::note_arrivals(hw::Frame first, std::uint32_t pages) {
  for (hw::Frame frame = first; script_ && frame.value < first.value + pages; ++frame.value) {
    const Resident& resident = *residents_.in(frame);
    if (resident.source) script_->hindsight().note_succession(*resident.source, resident.stay);
  }
}

// A program's first regions are mapped before its pages are preloaded, and the window must open after both.
void Recorder::wait_for_start_state() {
  script_.reset();
  open_ = false;
}

void Recorder::close_if_done() {
  window_.to = overview_.references();
  const bool complete = window_.to >= coverage_.to.value_or(window_.from + Coverage::kDefaultLength - 1);
  cut_ = !complete && script_->weight() > coverage_.bytes;
  open_ = !complete && !cut_;
}

}  // namespace mmusim::sim::viewer
