# The build step behind mmusim_embed(). Every byte becomes an escape, so no file's content can end its literal.
set(rows "")
foreach(path IN LISTS PATHS)
  file(SIZE "${FOLDER}/${path}" size)
  file(READ "${FOLDER}/${path}" hex HEX)
  string(REGEX REPLACE "(..)" "\\\\x\\1" escapes "${hex}")
  string(APPEND rows "      {\"${path}\", {\"${escapes}\", ${size}}},\n")
endforeach()

file(WRITE "${OUTPUT}" "#include \"sim/embedded.h\"

namespace mmusim::sim {

const std::vector<EmbeddedFile>& ${FUNCTION}() {
  static const std::vector<EmbeddedFile> files = {
${rows}  };
  return files;
}

}  // namespace mmusim::sim
")
