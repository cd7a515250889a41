#include "os/paging/pool.h"

#include <algorithm>
#include <functional>
#include <stdexcept>

namespace mmusim::os {
namespace {

std::unique_ptr<Policy> make_policy(const Core& core, const Process& process) {
  const Choice<PolicyInfo>& choice = core.config.policy;
  if ((choice.info->needs & kNeedsFuture) && !process.program.future) {
    throw std::invalid_argument("the policy " + std::string(choice.info->name) + " needs Program::future");
  }
  const hw::Random random(core.hardware.config().seed, hw::Random::Stream::Policy, process.id);
  return choice.info->make({choice.options, random, process.program.future});
}

// Whether a pinned frame that the policy has chosen must stay first in line. Otherwise the policy gets it back as a new
// page. That is a second chance under a policy that reads R, and the frame's old place under the others named here.
bool keeps_place_in_line(const Choice<PolicyInfo>& policy) {
  const std::string_view name = policy.info->name;
  return !(needs_of(policy) & (kNeedsReferenced | kNeedsFuture)) && name != "lifo" && name != "mru" && name != "random";
}

}  // namespace

Pool::Pool(Core& core, const Process* owner, std::uint32_t quota)
    : core_(core),
      local_(owner != nullptr),
      renumbers_hits_(local_ || core.config.huge_page_bits || core.locks_pages),
      quota_(quota),
      policy_(make_policy(core, owner ? *owner : core.processes.front())),
      watching_(dynamic_cast<WatchingPolicy*>(policy_.get())),
      prefetcher_(core.frames) {}

template <class Search>
Frame Pool::search(Search ask_policy) {
  cleanings_.clear();
  batch_.clear();
  inspected_ = 0;
  searching_ = true;
  Frame victim = overdue_.empty() ? kNoFrame : take_overdue();
  if (victim == kNoFrame) victim = ask_policy();
  searching_ = false;
  Sweeps& sweeps = core_.statistics.sweeps;
  ++sweeps.searches;
  sweeps.inspected += inspected_;
  sweeps.longest = std::max(sweeps.longest, inspected_);
  return victim;
}

Frame Pool::pick_victim() {
  return search([this] { return take_choice(policy_->pick_victim(*this)); });
}

Frame Pool::pick_victims() {
  return search([this] {
    policy_->pick_victims(*this, batch_);
    return batch_.empty() ? take_choice(policy_->pick_victim(*this)) : take_batch();
  });
}

Frame Pool::take_batch() {
  for (Frame& frame : batch_) frame = take_choice(frame);
  return batch_.front();
}

// Takes the frame that the policy has chosen out of its hands, and gives its number in the machine.
Frame Pool::take_choice(Frame in_pool) {
  const Frame frame = frame_numbered(in_pool);
  if (frame == kNoFrame || !core_.frames[frame].evictable()) return replace_bad_choice(in_pool);
  core_.frames[frame].state = FrameState::Picked;
  --evictable_;
  return frame;
}

// A policy that does not ask which frames are evictable may choose a pinned one. It is then asked again. Any other
// frame that is not evictable is a bug in the policy.
Frame Pool::replace_bad_choice(Frame in_pool) {
  const Frame frame = frame_numbered(in_pool);
  if (frame == kNoFrame || !core_.frames[frame].with_policy() || !can_evict()) {
    throw std::logic_error("the policy " + std::string(core_.config.policy.info->name) + " chose frame " +
                           std::to_string(in_pool.value) + ", which is not evictable");
  }
  spare(in_pool, "is pinned");
  if (keeps_place_in_line(core_.config.policy)) {
    overdue_.push_back({frame, core_.bits_of(core_.frames[frame]).dirty});
    return take_choice(policy_->pick_victim(*this));
  }
  core_.frames[frame].state = FrameState::Picked;
  const Frame victim = take_choice(policy_->pick_victim(*this));
  hand_to_policy(core_.frames[frame], LoadCause::ReadAhead);
  return victim;
}

// The first overdue frame that is no longer pinned, or kNoFrame. One that was chosen for being clean must be clean
// still.
Frame Pool::take_overdue() {
  const bool reads_dirty = (needs_of(core_.config.policy) & kNeedsDirty) != 0;
  for (const auto [frame, was_dirty] : std::vector(overdue_)) {
    const FrameEntry& entry = core_.frames[frame];
    if (!entry.evictable()) continue;
    remove_overdue(frame);
    if (!reads_dirty || was_dirty || !core_.bits_of(entry).dirty) return take_choice(entry.in_pool);
    policy_->on_load(*this, entry.in_pool, entry.name(), LoadCause::ReadAhead);
  }
  return kNoFrame;
}

bool Pool::remove_overdue(Frame frame) {
  const auto found = std::find_if(overdue_.begin(), overdue_.end(), [&](Overdue each) { return each.frame == frame; });
  if (found == overdue_.end()) return false;
  overdue_.erase(found);
  return true;
}

void Pool::report_cleared(Frame frame) {
  if (std::any_of(overdue_.begin(), overdue_.end(), [&](Overdue each) { return each.frame == frame; })) return;
  policy_->on_referenced_cleared(*this, core_.frames[frame].in_pool);
}

std::string_view Pool::ask_why(Frame frame) {
  why_victim_ = policy_->why_victim(core_.frames[frame].in_pool);
  if (why_victim_.empty()) why_victim_ = core_.config.policy.info->victim;
  return why_victim_;
}

void Pool::take_from_policy(Frame frame) {
  FrameEntry& entry = core_.frames[frame];
  if (entry.evictable()) --evictable_;
  if (!remove_overdue(frame)) policy_->on_release(*this, entry.in_pool);
  entry.state = FrameState::Picked;
}

void Pool::pin(Frame frame) {
  if (core_.frames[frame].evictable()) --evictable_;
  ++core_.frames[frame].pins;
}

void Pool::unpin(Frame frame) {
  --core_.frames[frame].pins;
  if (core_.frames[frame].evictable()) ++evictable_;
}

PolicyState Pool::policy_state() const {
  PolicyState state = policy_->state(*this);
  for (PolicyState::Ghosts& ghosts : state.ghosts) {
    std::vector<PageId>& pages = ghosts.pages;
    pages.erase(std::remove_if(pages.begin(), pages.end(), std::not_fn(PolicyNames::has_page)), pages.end());
    std::transform(pages.begin(), pages.end(), pages.begin(), PolicyNames::page_of);
  }
  for (auto each = overdue_.rbegin(); each != overdue_.rend() && !state.queues.empty(); ++each) {
    std::vector<Frame>& queue = state.queues.front().frames;
    queue.insert(queue.begin(), core_.frames[each->frame].in_pool);
  }
  for (PolicyState::Hand& hand : state.hands) {
    if (searching_) hand.frame = hand.looking_at.value_or(hand.frame);
    hand.looking_at.reset();
  }
  if (!local_) return state;
  // A hand may rest on a number that has no frame just now.
  const auto dangling = [&](const PolicyState::Hand& hand) { return frame_numbered(hand.frame) == kNoFrame; };
  if (std::any_of(state.hands.begin(), state.hands.end(), dangling)) state.hands.clear();
  for (PolicyState::Hand& hand : state.hands) hand.frame = machine_frame(hand.frame);
  for (auto& mark : state.marks) mark.first = machine_frame(mark.first);
  for (PolicyState::Queue& queue : state.queues) {
    for (Frame& frame : queue.frames) frame = machine_frame(frame);
  }
  return state;
}

Frame Pool::take_local_number(Frame frame) {
  const Frame in_pool{numbers_.take()};
  machine_frames_.resize(numbers_.high_water());
  machine_frames_[in_pool.value] = frame;
  return in_pool;
}

void Pool::give_back_local_number(Frame frame) {
  const Frame in_pool = core_.frames[frame].in_pool;
  machine_frames_[in_pool.value] = kNoFrame;
  numbers_.give_back(in_pool.value);
}

void Pool::report_renumbered(Span<Frame> hits) {
  hits_.clear();
  for (const Frame hit : hits) {
    const Frame frame = core_.first_frame_of(hit);
    const FrameEntry& entry = core_.frames[frame];
    if (!entry.with_policy()) continue;
    if (remove_overdue(frame)) policy_->on_load(*this, entry.in_pool, entry.name(), LoadCause::ReadAhead);
    hits_.push_back(entry.in_pool);
  }
  if (!hits_.empty()) watching_->on_hits(*this, {hits_.data(), hits_.data() + hits_.size()});
}

void Pool::ask_for_cleaning(Frame in_pool, bool wait) {
  core_.clear_dirty(machine_frame(in_pool));
  cleanings_.push_back({machine_frame(in_pool), wait});
}

bool Pool::evictable(Frame in_pool) const {
  const Frame frame = frame_numbered(in_pool);
  return frame != kNoFrame && core_.frames[frame].evictable();
}

PageBits Pool::inspect(Frame in_pool) {
  prefetcher_.on_inspect(in_pool);
  ++inspected_;
  return core_.inspect(machine_frame(in_pool));
}

std::optional<PageId> Pool::mapped_at(Frame in_pool) const {
  const FrameEntry& entry = core_.frames[machine_frame(in_pool)];
  return entry.mappings() > 0 ? std::optional(entry.id()) : std::nullopt;
}

std::vector<FoundPage> Pool::inspect_range(PageId first, std::uint32_t pages) {
  std::vector<FoundPage> found;
  if (first.process >= core_.processes.size() || !core_.processes[first.process].alive()) return found;
  core_.tables.for_each_entry(first, pages, [&](Mapping mapping) {
    ++inspected_;
    const Frame frame = core_.tables.valid(mapping.pte) ? core_.tables.frame(mapping) : kNoFrame;
    if (frame != kNoFrame && core_.frames[frame].with_policy() && &core_.pool_of(frame) == this) {
      found.push_back({core_.frames[frame].in_pool, core_.inspect(frame)});
    } else {
      core_.charge(core_.config.costs.scan);
    }
    return true;
  });
  return found;
}

std::uint64_t Pool::virtual_time(Frame in_pool) const { return core_.owner_of(machine_frame(in_pool)).virtual_time; }

void Pool::spare(Frame in_pool, std::string_view why) {
  if (!core_.tells_searches) return;
  const Frame frame = frame_numbered(in_pool);
  if (frame == kNoFrame || !core_.frames[frame].has_page()) return;
  const FrameEntry& entry = core_.frames[frame];
  core_.emit(event::Spare{entry.id(), frame, why, {entry.mappings(), entry.huge}});
}

void Pool::deliver_remark(Frame in_pool, std::string_view text) {
  const Frame frame = machine_frame(in_pool);
  core_.observer->on_remark(core_.now(), {core_.frames[frame].id(), frame, std::string(text)});
}

void Pool::deliver_remark(PageId page, std::string_view text) {
  if (!PolicyNames::has_page(page)) return;
  page = PolicyNames::page_of(page);
  core_.observer->on_remark(core_.now(), {page, core_.frame_of(page), std::string(text)});
}

void Pool::charge_accesses(std::uint64_t accesses) {
  constexpr std::uint64_t kBeyondAnyLimit = 1ULL << 63;
  const Cycles latency = core_.hardware.config().memory.latency;
  core_.statistics.policy_accesses += accesses;
  const bool overflows = latency.value != 0 && accesses > kBeyondAnyLimit / latency.value;
  core_.charge(overflows ? Cycles{kBeyondAnyLimit} : latency * accesses);
}

}  // namespace mmusim::os
