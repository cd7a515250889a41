#include "hw/mmu/walk_cache.h"

#include <algorithm>

namespace mmusim::hw {

WalkCache::WalkCache(const TableLayout& layout, const std::vector<std::uint32_t>& entries) {
  if (std::all_of(entries.begin(), entries.end(), [](std::uint32_t count) { return count == 0; })) return;
  for (std::size_t level = 0; level + 1 < layout.levels.size(); ++level) {
    const std::uint32_t count = entries[std::min(level, entries.size() - 1)];
    levels_.push_back({layout.levels[level].shift, LruMap<WalkPosition>(count)});
  }
}

const WalkPosition* WalkCache::look_up(Asid process, VirtualAddress address) {
  for (auto level = levels_.rbegin(); level != levels_.rend(); ++level) {
    if (const WalkPosition* found = level->pointers.use(level->key(process, address))) return found;
  }
  return nullptr;
}

void WalkCache::remember(Asid process, VirtualAddress address, const WalkPosition& position) {
  Level& above = levels_[position.level - 1];
  // Field by field, since a copy of a struct that has only just been written stalls the host.
  WalkPosition& kept = above.pointers.insert(above.key(process, address));
  kept.table = position.table;
  kept.level = position.level;
  kept.rights = position.rights;
  kept.marks = position.marks;
}

void WalkCache::invalidate(Asid process, VirtualAddress address) {
  for (Level& level : levels_) level.pointers.erase(level.key(process, address));
}

void WalkCache::flush(std::optional<Asid> process) {
  for (Level& level : levels_) level.pointers.flush(process);
}

}  // namespace mmusim::hw
