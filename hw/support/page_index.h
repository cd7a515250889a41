#pragma once

#include <algorithm>
#include <vector>

#include "hw/support/flat_map.h"
#include "hw/support/seldom.h"

namespace mmusim::hw {

// What an entry needs to be in a PageIndex. It must stay in place.
template <class Entry>
struct Indexed {
  Page page;
  Entry* next_in_bucket = nullptr;
  Entry** link = &next_in_bucket;  // The pointer that leads here. Outside the index, it is the entry's own.
};

// Hardware compares all the keys of an array at once. Here a hash index finds the entry.
template <class Entry>
class PageIndex {
 public:
  explicit PageIndex(std::uint64_t entries) {
    // A sparse index makes collisions, and so mispredicted branches, rare.
    const std::uint64_t wanted = std::max(entries, std::min<std::uint64_t>(entries * 128, 1 << 13));
    std::uint64_t buckets = kProcesses;
    while (buckets < wanted) buckets *= 2;
    buckets_.resize(buckets);
    mask_ = buckets - 1;
  }

  Entry* find(PageId key) {
    Entry* entry = bucket_of(key);
    while (entry && seldom(entry->page != key.page)) entry = entry->next_in_bucket;
    return entry;
  }

  // Lists the entry under a key that no other has. It may have had another key until now.
  void put(Entry& entry, PageId key) {
    unlink(entry);
    Entry*& first = bucket_of(key);
    entry.page = key.page;
    entry.next_in_bucket = first;
    if (seldom(first != nullptr)) first->link = &entry.next_in_bucket;
    entry.link = &first;
    first = &entry;
  }

  void remove(Entry& entry) {
    unlink(entry);
    entry.next_in_bucket = nullptr;
    entry.link = &entry.next_in_bucket;
  }

 private:
  static constexpr std::uint64_t kProcesses = std::uint64_t{1} << 8 * sizeof(Asid);

  // No two processes have the same page in the same bucket, so a search compares only pages.
  Entry*& bucket_of(PageId key) { return buckets_[((spread(key.page) >> 32) + key.process) & mask_]; }

  static void unlink(Entry& entry) {
    Entry* const next = *entry.link = entry.next_in_bucket;
    if (seldom(next != nullptr)) next->link = entry.link;
  }

  std::uint64_t mask_;
  std::vector<Entry*> buckets_;
};

}  // namespace mmusim::hw
