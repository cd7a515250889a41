#include "tests/bench/real_programs.h"

#include <filesystem>
#include <fstream>
#include <random>

namespace mmusim::bench {
namespace {

// 8 MB: lines of one to six words, from a vocabulary of 50,000.
void write_words(std::ostream& out) {
  std::mt19937_64 random(1);
  std::vector<std::string> vocabulary(50'000);
  for (std::string& word : vocabulary) {
    for (std::size_t length = 3 + random() % 8; length > 0; --length) word += static_cast<char>('a' + random() % 26);
  }
  for (std::size_t written = 0; written < 8'000'000;) {
    for (std::size_t words = 1 + random() % 6; words > 0; --words) {
      const std::string& word = vocabulary[random() % vocabulary.size()];
      out << word << (words == 1 ? '\n' : ' ');
      written += word.size() + 1;
    }
  }
}

void write_functions(std::ostream& out) {
  for (int number = 0; number < 200; ++number) {
    out << "int f" << number << "(int *a, int n) { int s = " << number << "; while (n--) s += a[n] * s; return s; }\n";
  }
}

// Its inner loop goes down a column, so nearly every other load misses in the first TLB and the first cache.
void write_matrix_product(std::ostream& out) {
  out << R"(enum { N = 448 };
double a[N][N], b[N][N], c[N][N];
int main(void) {
  for (int i = 0; i < N * N; ++i) a[i / N][i % N] = b[i / N][i % N] = i;
  for (int i = 0; i < N; ++i)
    for (int j = 0; j < N; ++j)
      for (int k = 0; k < N; ++k) c[i][j] += a[i][k] * b[k][j];
}
)";
}

std::string provide(const std::string& path, void (*write)(std::ostream&)) {
  if (std::filesystem::exists(path)) return path;
  std::ofstream draft(path + ".part");
  write(draft);
  draft.close();
  std::filesystem::rename(path + ".part", path);
  return path;
}

}  // namespace

std::vector<std::string> real_program_names() { return {"sort", "gzip", "cc1", "matrix"}; }

Words provide_real_program(const std::string& name) {
  if (name == "sort") return {"sort", "-o", "/dev/null", provide("words.txt", write_words)};
  if (name == "gzip") return {"gzip", "-1", "--keep", "--force", provide("words.txt", write_words)};
  if (name == "matrix") {
    measure({"gcc", "-O2", "-o", "matrix", provide("matrix.c", write_matrix_product)});
    return {"./matrix"};
  }
  const std::string compiler = words_of(measure({"gcc", "-print-prog-name=cc1"}).output).at(0);
  return {compiler, "-quiet", "-O2", provide("sums.c", write_functions), "-o", "/dev/null"};
}

}  // namespace mmusim::bench
