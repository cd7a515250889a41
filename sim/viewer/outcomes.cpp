#include "sim/viewer/outcomes.h"

#include <fmt/core.h>

#include "sim/text/units.h"

namespace mmusim::sim::viewer {
namespace {

std::string victim_text(const Departure& victim, const Narrator::Names& names) {
  const auto* page = std::get_if<hw::PageId>(&victim.page);
  return "page " + (page ? names.page(*page) : name_in_file(std::get<os::FilePage>(victim.page)));
}

// How the page came to be mapped, as the words after "Reference 5 ".
std::string arrival_text(const Outcome& outcome, const std::string& page, hw::Frame frame,
                         const Narrator::Names& names) {
  if (outcome.reclaimed) return fmt::format("takes page {} back from the free list, in frame {}", page, frame.value);
  if (outcome.shared) {
    return fmt::format("is a shared fault: frame {} holds page {} already, {}, so it is only mapped", frame.value, page,
                       outcome.cached ? "with no mapping" : "through another mapping");
  }
  if (const auto& map = outcome.loaded; map && map->pages > 1) {
    return fmt::format("is a fault: page {} comes as part of a huge page, which takes frames {} to {}", page,
                       map->frame.value, map->frame.value + map->pages - 1);
  }
  if (!outcome.victim)
    return fmt::format("is a fault: page {} is loaded into frame {}, which was free", page, frame.value);
  return fmt::format("is a fault: page {} replaces {}{} in frame {}", page, victim_text(*outcome.victim, names),
                     outcome.victim->dirty ? ", which was dirty," : "", frame.value);
}

std::string copy_text(const Outcome& outcome, const std::string& page, hw::Frame frame, const Narrator::Names& names) {
  if (!outcome.copied_from) {
    return fmt::format("is a copy-on-write fault with no copy: only page {} holds frame {} now, so it becomes writable",
                       page, frame.value);
  }
  return fmt::format("is a copy-on-write fault: page {} gets its own copy of frame {}, in frame {}{}", page,
                     outcome.copied_from->value, frame.value,
                     outcome.victim_of_copy ? ", in place of " + victim_text(*outcome.victim_of_copy, names) : "");
}

}  // namespace

std::string Outcome::summary(const os::event::Retire& retire, const Narrator::Names& names) const {
  const std::string reference = "Reference " + human_count(retire.index + 1);
  const std::string page = names.page(retire.page);
  if (!retire.frame) return fmt::format("{}, to page {}, is refused.", reference, page);

  const hw::Frame frame = *retire.frame;
  if (faulted || reclaimed || shared) {
    return fmt::format("{} {}.{}", reference, arrival_text(*this, page, copied_from.value_or(frame), names),
                       refused_once ? " Then the write " + copy_text(*this, page, frame, names) + "." : "");
  }
  if (refused_once) return fmt::format("{} {}.", reference, copy_text(*this, page, frame, names));
  return fmt::format("{} is a hit: page {} is in frame {}.{}", reference, page, frame.value,
                     hidden ? " The TLB serves it, so R stays clear and the kernel does not learn of it." : "");
}

void Outcomes::note(hw::Cycles cycle, const hw::Event& event) {
  if (const auto* issue = std::get_if<hw::event::Issue>(&event); issue && !issue->restart) {
    outcomes_[issue->page.process] = {};
    outcomes_[issue->page.process].began = cycle;
  }
  if (const auto* access = std::get_if<hw::event::DataAccess>(&event)) {
    const Pte* pte = residents_.in(residents_.first_frame_of(access->frame))->pte_of(access->page);
    outcomes_[access->page.process].hidden = pte && pte->referenced == Bit::Hidden;
  }
}

void Outcomes::note(hw::Cycles cycle, const os::event::PageFault& fault) {
  Outcome& outcome = outcomes_[fault.page.process];
  outcome.reclaimed |= fault.reclaim;
  outcome.shared |= fault.shared;
  outcome.faulted |= !fault.reclaim && !fault.shared;
  if (!outcome.began) outcome.began = cycle;
}

void Outcomes::note(hw::Cycles /*cycle*/, const os::event::Map& map) {
  if (map.cause != os::LoadCause::Fault) return;
  const Resident* before = residents_.in(map.frame);
  const bool replaces = before && before->departure && before->departure->makes_room;
  Outcome& outcome = outcomes_[map.page.process];
  (map.copy ? outcome.victim_of_copy : outcome.victim) = replaces ? before->departure : std::nullopt;
  if (!map.copy) outcome.loaded = map;
}

void Outcomes::note(hw::Cycles /*cycle*/, const os::event::Share& share) {
  if (share.cause != os::event::Share::Cause::Fault) return;
  outcomes_[share.page.process].cached = residents_.in(share.frame)->ptes.empty();
}

void Outcomes::note(hw::Cycles cycle, const os::event::CowFault& fault) {
  Outcome& outcome = outcomes_[fault.page.process];
  outcome.refused_once = true;
  if (!outcome.began) outcome.began = cycle;
}

void Outcomes::note(hw::Cycles /*cycle*/, const os::event::Copy& copy) {
  outcomes_[copy.page.process].copied_from = copy.from;
}

}  // namespace mmusim::sim::viewer
