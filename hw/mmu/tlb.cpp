#include "hw/mmu/tlb.h"

#include <algorithm>

#include "hw/mmu/walker.h"

namespace mmusim::hw {
namespace {

// The key of an entry that is not ordinary has this bit, which no page number has.
constexpr std::uint64_t kOtherShape = 1ULL << 63, kGlobalShape = 1ULL << 62;

// Each array draws random numbers of its own.
Tlb::Entries make_array(const TlbConfig& config, const LargeTlbConfig& array, std::uint64_t seed, TlbKind kind) {
  const std::uint64_t stream = static_cast<std::uint64_t>(kind) + std::uint64_t{4} * array.page_bits;
  return {array.entries, array.ways, config.replacement, Random(seed, Random::Stream::Tlb, stream)};
}

}  // namespace

// The leaf's address, with ones in the lower half of its offset: so leaves of different sizes never share a key.
PageId Tlb::Shape::key(Asid process, VirtualAddress address) const {
  const std::uint64_t leaf = (address.value & ~low_bits(size_bits)) | low_bits(size_bits - 1);
  return {global ? Asid{0} : process, Page{kOtherShape | (global ? kGlobalShape : 0) | leaf >> 2}};
}

Tlb::Tlb(const sc_core::sc_module_name& name, TlbKind kind, const TlbConfig& config, unsigned page_bits,
         std::uint64_t seed, const Probe& probe)
    : sc_module(name),
      kind_(kind),
      has_asids_(config.asid),
      fill_is_a_use_(config.replacement == Replacement::Plru),
      page_bits_(page_bits),
      latency_(config.entries == 0 ? Cycles{0} : config.latency),
      entries_(make_array(config, config.array_for(page_bits), seed, kind)),
      probe_(probe) {
  if (config.array_for(page_bits).page_bits != 0) {
    further_.push_back({0, make_array(config, config.array_for(0), seed, kind)});
  }
  for (const LargeTlbConfig& array : config.large) {
    if (array.page_bits == page_bits || config.array_for(array.page_bits).page_bits == 0) continue;
    further_.push_back({array.page_bits, make_array(config, array, seed, kind)});
  }
}

Tlb::Entries& Tlb::array_for(unsigned size_bits) {
  Entries* main = &entries_;
  for (FurtherArray& array : further_) {
    if (array.page_bits == size_bits) return array.entries;
    if (array.page_bits == 0) main = &array.entries;
  }
  return size_bits == page_bits_ ? entries_ : *main;
}

const Tlb::Shape& Tlb::shape_of(const Translation& entry) {
  for (const Shape& shape : shapes_) {
    if (shape.size_bits == bits_of(entry) && shape.global == entry.global) return shape;
  }
  has_other_shapes_ = true;
  return shapes_.emplace_back(Shape{bits_of(entry), entry.global, &array_for(bits_of(entry))});
}

const Translation* Tlb::look_up_other(Asid process, VirtualAddress address) {
  for (const Shape& shape : shapes_) {
    if (const Way* way = shape.array->use(shape.key(process, address))) return &way->payload;
  }
  return nullptr;
}

Tlb::Way* Tlb::find(Asid process, VirtualAddress address) {
  Way* way = entries_.find(page_at(process, address));
  for (auto shape = shapes_.begin(); !way && shape != shapes_.end(); ++shape) {
    way = shape->array->find(shape->key(process, address));
  }
  return way;
}

Translation Tlb::entry_for(const WalkResult& walk) const {
  Translation entry{walk.physical.value >> walk.leaf_bits, walk.serves, walk.dirty};
  if (walk.leaf_bits != page_bits_) entry.size_bits = walk.leaf_bits;
  entry.global = walk.global;
  // invalidate() takes a page of the configured size, so a smaller leaf counts as a piece of such a page.
  const auto whole_bits = std::max<unsigned>(walk.guest_leaf_bits, page_bits_);
  if (walk.leaf_bits < whole_bits) entry.piece_of_bits = static_cast<std::uint8_t>(whole_bits);
  return entry;
}

void Tlb::fill(Asid process, VirtualAddress address, const Translation& translation) {
  if (!has_entries()) return;
  has_pieces_ = has_pieces_ || translation.piece_of_bits != 0;
  const Shape* shape = translation.is_ordinary() ? nullptr : &shape_of(translation);
  Entries& array = shape ? *shape->array : entries_;
  const PageId key = shape ? shape->key(process, address) : page_at(process, address);
  Way* own = array.find(key);
  // An entry of another shape is left only if the tables were changed with no invalidation. It would hide the new one.
  if (!own && has_other_shapes() && find(process, address)) invalidate(page_at(process, address));

  // The set is chosen by the number of the page, in that page's own size.
  Way& way = own ? *own : array.way_for({process, Page{address.value >> bits_of(translation)}});
  const auto replaced = probe_ && !own && way.valid ? std::optional(content_of(array, way).page) : std::nullopt;
  if (own) {
    way.payload = translation;
    if (fill_is_a_use_) array.use(key);
  } else {
    array.place(way, key, translation);
  }
  if (!probe_) return;
  const TlbContent filled = content_of(array, way);
  probe_.emit(event::TlbFill{kind_, filled.slot, filled.page, filled.frame, filled.dirty, replaced, filled.pages});
}

template <class Visit>
void Tlb::for_each_entry(Visit visit) {
  entries_.for_each([&](Way& way) { visit(entries_, way); });
  for (FurtherArray& array : further_) array.entries.for_each([&](Way& way) { visit(array.entries, way); });
}

void Tlb::invalidate_every_shape(PageId page) {
  if (Way* way = entries_.find(page)) drop(entries_, *way);
  const VirtualAddress first{page.page.value << page_bits_};
  for (const Shape& shape : shapes_) {
    if (Way* way = shape.array->find(shape.key(page.process, first))) drop(*shape.array, *way);
  }
  if (!has_pieces_) return;
  for_each_entry([&](Entries& array, Way& way) {
    if (way.payload.piece_of_bits == 0 || (way.process != page.process && !way.payload.global)) return;
    const std::uint64_t piece = content_of(array, way).page.page.value;
    if ((piece ^ page.page.value) >> (way.payload.piece_of_bits - page_bits_) == 0) drop(array, way);
  });
}

void Tlb::flush(std::optional<Asid> process) {
  for_each_entry([&](Entries& array, Way& way) {
    if (!process || (way.process == *process && !way.payload.global)) drop(array, way);
  });
}

void Tlb::flush_all_but_global() {
  for_each_entry([&](Entries& array, Way& way) {
    if (!way.payload.global) drop(array, way);
  });
}

void Tlb::drop(Entries& array, Way& way) {
  if (probe_) {
    const TlbContent dropped = content_of(array, way);
    probe_.emit(event::TlbDrop{kind_, dropped.slot, dropped.page});
  }
  array.drop(way);
}

void Tlb::list_contents(std::vector<TlbContent>& contents) {
  for_each_entry([&](const Entries& array, const Way& way) { contents.push_back(content_of(array, way)); });
}

// An entry in terms of pages and frames of the configured size.
TlbContent Tlb::content_of(const Entries& array, const Way& way) const {
  std::uint64_t slot = array.slot_of(way);
  if (&array != &entries_) {
    slot += entries_.entries();
    for (auto before = further_.begin(); &before->entries != &array; ++before) slot += before->entries.entries();
  }
  const Translation& entry = way.payload;
  const unsigned bits = bits_of(entry);
  const VirtualAddress first{way.page.value << 2 & ~low_bits(bits)};
  return {kind_,
          static_cast<std::uint32_t>(slot),
          entry.is_ordinary() ? way.key() : page_at(way.process, first),
          Frame{static_cast<std::uint32_t>(entry.frame_number << bits >> page_bits_)},
          entry.dirty,
          1ULL << (std::max(bits, page_bits_) - page_bits_)};
}

std::uint64_t Tlb::time() const {
  std::uint64_t latest = entries_.time();
  for (const Shape& shape : shapes_) latest = std::max(latest, shape.array->time());
  return latest;
}

void Tlb::advance_to(std::uint64_t time) {
  entries_.advance_to(time);
  for (const Shape& shape : shapes_) shape.array->advance_to(time);
}

}  // namespace mmusim::hw
