#include "sim/io/draft.h"

#include <fcntl.h>
#include <sys/stat.h>

#include <csignal>
#include <cstdio>

namespace mmusim::sim {
namespace {

std::atomic<Draft*> newest = nullptr;

// A signal that is ignored, or that somebody else handles, does not end the process here.
void handle_fatal_signals(void (*handler)(int)) {
  for (const int signal : {SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGABRT, SIGXCPU}) {
    struct sigaction action {};
    if (sigaction(signal, nullptr, &action) == 0 && action.sa_handler == SIG_DFL) std::signal(signal, handler);
  }
}

}  // namespace

Draft::Draft(std::string target) : target_(std::move(target)), older_(newest.load()) {
  newest = this;
  handle_fatal_signals(remove_all_and_die);
}

Draft::~Draft() {
  remove();
  std::atomic<Draft*>* link = &newest;
  while (*link != this) link = &link->load()->older_;
  *link = older_.load();
}

Descriptor Draft::create() {
  const std::string stem = target_.substr(0, target_.rfind('/') + 1) + ".mmusim-" + std::to_string(getpid()) + "-";
  for (unsigned attempt = 0;; ++attempt) {
    path_ = stem + std::to_string(attempt);
    Descriptor file(open(path_.c_str(), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666));
    if (!file && errno == EEXIST) continue;
    if (!file) return file;
    owner_ = getpid();
    struct stat old {};
    if (stat(target_.c_str(), &old) == 0) fchmod(file.number(), old.st_mode & 0777);
    return file;
  }
}

bool Draft::publish() {
  if (std::rename(path_.c_str(), target_.c_str()) != 0) return false;
  owner_ = 0;
  return true;
}

void Draft::remove() const {
  if (owner_ == getpid()) unlink(path_.c_str());
}

void Draft::remove_all_and_die(int signal) {
  for (const Draft* draft = newest; draft != nullptr; draft = draft->older_) draft->remove();
  std::signal(signal, SIG_DFL);
  std::raise(signal);
}

}  // namespace mmusim::sim
