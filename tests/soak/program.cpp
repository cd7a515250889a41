// The program that the soak records. It keeps mapping, moving and unmapping memory while it reads and writes it.
// Each argument is a seed for one such round, and between two rounds it calls exec.
#include <fcntl.h>
#include <sys/mman.h>
#include <unistd.h>

#include <array>
#include <cstdlib>

#include "hw/random.h"

namespace {

constexpr std::size_t kPageSize = 4096, kMostPages = 40, kHugePages = 1100, kSteps = 500;

struct Area {
  char* start = nullptr;
  std::size_t pages = 0;
  bool is_file = false;
};

Area map_area(mmusim::hw::Random& random, int file) {
  const bool is_file = random.below(3) == 0;
  const std::size_t pages = !is_file && random.below(12) == 0 ? kHugePages : 1 + random.below(kMostPages);
  const auto offset = static_cast<off_t>(is_file ? random.below(kMostPages) * kPageSize : 0);
  void* start = mmap(nullptr, pages * kPageSize, PROT_READ | PROT_WRITE, MAP_PRIVATE | (is_file ? 0 : MAP_ANONYMOUS),
                     is_file ? file : -1, offset);
  if (start == MAP_FAILED) std::abort();
  return {static_cast<char*>(start), pages, is_file};
}

void resize(Area& area, std::size_t pages) {
  void* start = mremap(area.start, area.pages * kPageSize, pages * kPageSize, MREMAP_MAYMOVE);
  if (start == MAP_FAILED) std::abort();
  area = {static_cast<char*>(start), pages, area.is_file};
}

// Reads and writes the first words of a few pages, so that later reads meet earlier writes.
void use(const Area& area, mmusim::hw::Random& random) {
  for (std::size_t visit = 0; visit < 6; ++visit) {
    volatile char* page = area.start + random.below(area.pages) * kPageSize;
    const bool writes = random.below(2) == 0;
    for (std::size_t offset = 0; offset < 512; offset += 8) {
      const char byte = page[offset];
      if (writes) page[offset + 1] = byte;
    }
  }
}

}  // namespace

int main(int argc, char** argv) {
  if (argc < 2) return 2;
  mmusim::hw::Random random(std::strtoull(argv[1], nullptr, 10), mmusim::hw::Random::Stream::Pattern);
  const int file = open(argv[0], O_RDONLY);  // A static program is longer than any mapping of it here.
  std::array<Area, 6> areas;
  for (Area& area : areas) area = map_area(random, file);
  for (std::size_t step = 0; step < kSteps; ++step) {
    Area& area = areas[random.below(areas.size())];
    const std::uint64_t action = random.below(10);
    if (action == 0) {
      munmap(area.start, area.pages * kPageSize);
      area = map_area(random, file);
    }
    if (action == 1) resize(area, 1 + random.below(kMostPages));
    use(area, random);
  }
  if (argc == 2) return 0;
  argv[1] = argv[0];
  execv(argv[0], argv + 1);
  return 1;
}
