#include "sim/viewer/hindsight.h"

namespace mmusim::sim::viewer {

std::size_t Hindsight::note_eviction(Stay victim, const std::vector<Choice>& rivals) {
  Eviction& eviction = evictions_.emplace_back(Eviction{victim, {}});
  eviction.rivals.reserve(rivals.size());
  for (const Choice& rival : rivals) {
    std::vector<Wait>& waits = waiting_[rival.stay];
    const Choice* latest = waits.empty() ? nullptr : &waits_[waits.back()];
    if (!latest || latest->next_use || latest->stay != rival.stay || !(latest->page == rival.page)) {
      waits.push_back(static_cast<Wait>(waits_.size()));
      waits_.push_back(rival);
      ++open_waits_;
    }
    eviction.rivals.push_back(waits.back());
  }
  return evictions_.size() - 1;
}

void Hindsight::note_succession(Stay earlier, Stay later) {
  if (const std::vector<Wait>* waits = waiting_.find(earlier)) {
    std::vector<Wait> inherited = *waits;  // Adding to the map may move the original.
    waiting_[later] = std::move(inherited);
  }
}

void Hindsight::note_use(Stay stay, std::uint64_t reference) {
  const std::vector<Wait>* waits = waiting_.find(stay);
  if (!waits) return;
  for (const Wait wait : *waits) {
    if (waits_[wait].next_use) continue;
    waits_[wait].next_use = reference;
    --open_waits_;
  }
  waiting_.erase(stay);
}

Hindsight::Verdict Hindsight::verdict(std::size_t eviction) const {
  const auto& [victim, rivals] = evictions_[eviction];
  const auto distance = [](const Choice& choice) { return choice.next_use.value_or(hw::kUnlimited); };
  Verdict verdict;
  verdict.lru = verdict.opt = waits_[rivals.front()];
  for (std::size_t rank = 0; rank < rivals.size(); ++rank) {
    const Choice& rival = waits_[rivals[rank]];
    if (!rival.next_use) ++verdict.never_again;
    if (distance(rival) > distance(verdict.opt)) verdict.opt = rival;
    if (rival.stay != victim) continue;
    verdict.victim = rival;
    verdict.rank = rank;
  }
  if (!verdict.victim.next_use) verdict.opt = verdict.victim;
  return verdict;
}

}  // namespace mmusim::sim::viewer
