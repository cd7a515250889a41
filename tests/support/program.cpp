#include "tests/support/program.h"

#include <sys/wait.h>
#include <unistd.h>

#include <cstdio>
#include <cstdlib>
#include <fstream>
#include <memory>
#include <sstream>
#include <stdexcept>

namespace mmusim::test {
namespace {

namespace fs = std::filesystem;

// A nameless file, so that the folder holds only what the program wrote.
class Stream {
 public:
  explicit Stream(const std::string& content = {}) {
    if (!file_) throw std::runtime_error("cannot make a temporary file");
    std::fwrite(content.data(), 1, content.size(), file_.get());
    std::fseek(file_.get(), 0, SEEK_SET);
  }

  void become(int descriptor) const { dup2(fileno(file_.get()), descriptor); }

  std::string content() const {
    std::string text(static_cast<std::size_t>(lseek(fileno(file_.get()), 0, SEEK_END)), '\0');
    if (pread(fileno(file_.get()), text.data(), text.size(), 0) < 0) throw std::runtime_error("cannot read output");
    return text;
  }

 private:
  std::unique_ptr<std::FILE, int (*)(std::FILE*)> file_{std::tmpfile(), std::fclose};
};

[[noreturn]] void become_program(const Words& command, const fs::path& folder) {
  std::vector<char*> words;
  for (const std::string& word : command) words.push_back(const_cast<char*>(word.c_str()));
  words.push_back(nullptr);
  const char* path = std::getenv("PATH");
  setenv("PATH", (fs::path(MMUSIM_PROGRAM).parent_path().string() + ':' + (path ? path : "")).c_str(), 1);
  unsetenv("COLUMNS");
  if (chdir(folder.c_str()) == 0) execvp(words[0], words.data());
  _exit(127);
}

}  // namespace

Program::Program() {
  std::string name = fs::temp_directory_path() / "mmusim-test-XXXXXX";
  if (!mkdtemp(name.data())) throw std::runtime_error("cannot make a temporary folder");
  folder_ = fs::canonical(name);
}

Program::~Program() {
  std::error_code ignored;
  fs::remove_all(folder_, ignored);
}

void Program::write(const std::string& name, const std::string& content) const {
  fs::create_directories((folder_ / name).parent_path());
  std::ofstream(folder_ / name, std::ios::binary) << content;
}

std::string Program::read(const std::string& name) const {
  const std::ifstream file(folder_ / name, std::ios::binary);
  if (!file) throw std::runtime_error("there is no " + name);
  std::ostringstream content;
  content << file.rdbuf();
  return content.str();
}

Outcome Program::run(const Words& arguments, const std::string& input) const {
  Words command = {MMUSIM_PROGRAM};
  command.insert(command.end(), arguments.begin(), arguments.end());
  return execute(command, input);
}

nlohmann::json Program::json(Words arguments, const std::string& input) const {
  arguments.insert(arguments.end(), {"--json", "-"});
  const Outcome outcome = run(arguments, input);
  if (outcome.status != 0) throw std::runtime_error("exit " + std::to_string(outcome.status) + ": " + outcome.err);
  return nlohmann::json::parse(outcome.out);
}

Outcome Program::shell(const std::string& script) const { return execute({"bash", "-c", script}, {}); }

Outcome Program::execute(const Words& command, const std::string& input) const {
  const Stream in(input), out, err;
  const pid_t child = fork();
  if (child == 0) {
    in.become(STDIN_FILENO);
    out.become(STDOUT_FILENO);
    err.become(STDERR_FILENO);
    become_program(command, folder_);
  }
  int status = 0;
  if (child < 0 || waitpid(child, &status, 0) < 0) throw std::runtime_error("cannot run " + command.front());
  return {WIFSIGNALED(status) ? 128 + WTERMSIG(status) : WEXITSTATUS(status), out.content(), err.content()};
}

}  // namespace mmusim::test
