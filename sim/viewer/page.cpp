#include "sim/viewer/page.h"

#include <fmt/format.h>

#include <ostream>

#include "sim/embedded.h"
#include "sim/version.h"

namespace mmusim::sim {

const std::vector<EmbeddedFile>& embedded_viewer();  // The files of page/.

namespace viewer {
namespace {

constexpr int kRecordingFormat = 1;  // page/recording.js describes it.

std::string replace_all(std::string_view text, std::string_view from, std::string_view to) {
  std::string replaced;
  for (std::size_t at = text.find(from); at != std::string_view::npos; at = text.find(from)) {
    replaced.append(text.substr(0, at)).append(to);
    text.remove_prefix(at + from.size());
  }
  return replaced.append(text);
}

std::vector<EmbeddedFile> files_of_type(std::string_view extension) {
  std::vector<EmbeddedFile> files;
  for (const EmbeddedFile& file : embedded_viewer()) {
    if (file.path.substr(file.path.rfind('.')) == extension) files.push_back(file);
  }
  return files;
}

std::string styles() {
  std::string text;
  for (const EmbeddedFile& file : files_of_type(".css")) text += file.text;
  return text;
}

// Safe inside a JSON string and inside a script element, too.
std::string data_url(std::string_view script) {
  std::string url = "data:text/javascript;charset=utf-8,";
  for (const char letter : script) {
    const auto byte = static_cast<unsigned char>(letter);
    const bool plain =
        byte >= ' ' && byte <= '~' && std::string_view(R"(%#"\<)").find(letter) == std::string_view::npos;
    url += plain ? std::string(1, letter) : fmt::format("%{:02X}", byte);
  }
  return url;
}

// An import map that holds each module in a URL, so that they stay modules with no bundler. A module in a URL has no
// folder to be relative to, so they import each other by a name instead.
std::string modules() {
  std::vector<std::string> entries;
  for (const EmbeddedFile& file : files_of_type(".js")) {
    const std::string script = replace_all(file.text, "from './", "from 'mmusim/");
    entries.push_back(fmt::format(R"("mmusim/{}": "{}")", file.path, data_url(script)));
  }
  return fmt::format(R"({{"imports": {{{}}}}})", fmt::join(entries, ",\n"));
}

// With no "<" in it, nothing that a user wrote can end the script element that holds it.
std::string recording(const std::vector<std::string>& runs) {
  const std::string json =
      fmt::format(R"({{"format":{},"version":"{}","runs":[{}]}})", kRecordingFormat, version(), fmt::join(runs, ","));
  return replace_all(json, "<", "\\u003c");
}

}  // namespace

void write_page(std::ostream& out, const std::vector<std::string>& runs) {
  // The recording goes in last, so that a placeholder in a user's name is left as it is.
  std::string page = replace_all(files_of_type(".html").at(0).text, "@STYLES@", styles());
  page = replace_all(page, "@MODULES@", modules());
  out << replace_all(page, "@RECORDING@", recording(runs));
}

}  // namespace viewer
}  // namespace mmusim::sim
