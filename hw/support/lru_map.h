#pragma once

#include <optional>
#include <vector>

#include "hw/support/page_index.h"

namespace mmusim::hw {

// A fully associative LRU array whose slots have no numbers. Emptying it takes time only for the entries in use.
template <class Value>
class LruMap {
 public:
  explicit LruMap(std::uint32_t entries) : entries_(entries + std::size_t{1}), index_(entries) {
    ends().older = ends().newer = &ends();
    for (std::size_t at = 1; at < entries_.size(); ++at) link(entries_[at], ends());
  }
  LruMap(LruMap&&) noexcept = default;  // The entries point at each other, so there is no copy.

  // The key's value, which now counts as used, or null.
  const Value* use(PageId key) {
    Entry* entry = index_.find(key);
    if (!entry) return nullptr;
    make_newest(*entry);
    return &entry->value;
  }

  // Adds a key that is absent, in place of the least recently used. The caller writes the value. With no entries, it
  // goes nowhere.
  Value& insert(PageId key) {
    Entry& entry = *ends().newer;
    if (&entry == &ends()) return entry.value;
    index_.put(entry, key);
    entry.process = key.process;
    entry.valid = true;
    make_newest(entry);
    return entry.value;
  }

  void erase(PageId key) {
    if (Entry* entry = index_.find(key)) drop(*entry);
  }

  // Erases the keys of one process, or of all.
  void flush(std::optional<Asid> process) {
    for (Entry* next = ends().older; next->valid;) {
      Entry& entry = *std::exchange(next, next->older);
      if (!process || entry.process == *process) drop(entry);
    }
  }

 private:
  // They form a ring, in the order of use. The free ones are the oldest.
  struct Entry : Indexed<Entry> {
    Entry* older = nullptr;
    Entry* newer = nullptr;
    Asid process = 0;
    bool valid = false;
    Value value{};
  };

  // It joins the two ends: the newest entry is just older than it, and the oldest is just newer.
  Entry& ends() { return entries_.front(); }

  static void link(Entry& entry, Entry& newer) {
    entry.newer = &newer;
    entry.older = newer.older;
    entry.older->newer = &entry;
    newer.older = &entry;
  }
  static void unlink(const Entry& entry) {
    entry.newer->older = entry.older;
    entry.older->newer = entry.newer;
  }
  void make_newest(Entry& entry) {
    unlink(entry);
    link(entry, ends());
  }

  void drop(Entry& entry) {
    index_.remove(entry);
    entry.valid = false;
    unlink(entry);
    link(entry, *ends().newer);
  }

  std::vector<Entry> entries_;
  PageIndex<Entry> index_;
};

}  // namespace mmusim::hw
