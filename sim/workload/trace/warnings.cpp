#include "sim/workload/trace/warnings.h"

#include <sys/mman.h>

#include <new>

namespace mmusim::sim {

Warnings::Warnings(std::function<void(const std::string&)> warn) : warn_(std::move(warn)) {
  void* shared = mmap(nullptr, sizeof *given_, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
  if (shared == MAP_FAILED) throw std::bad_alloc();
  given_ = new (shared) std::atomic<unsigned>(0);
}

Warnings::~Warnings() { munmap(given_, sizeof *given_); }

void Warnings::say_once(Kind kind, const std::string& message) const {
  const unsigned bit = 1U << static_cast<unsigned>(kind);
  if ((given_->fetch_or(bit) & bit) == 0) warn_(message);
}

}  // namespace mmusim::sim
