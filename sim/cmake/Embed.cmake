# mmusim_embed(TARGET FUNCTION FOLDER GLOB...) compiles the files of FOLDER that match into TARGET, sorted by path, as
#   const std::vector<EmbeddedFile>& mmusim::sim::FUNCTION();
# Declare that function where it is used; sim/embedded.h has the type. Paths are relative to FOLDER.
function(mmusim_embed target function folder)
  list(TRANSFORM ARGN PREPEND "${folder}/" OUTPUT_VARIABLE patterns)
  file(GLOB paths CONFIGURE_DEPENDS RELATIVE "${folder}" ${patterns})
  list(TRANSFORM paths PREPEND "${folder}/" OUTPUT_VARIABLE files)
  set(script "${CMAKE_CURRENT_FUNCTION_LIST_DIR}/WriteEmbedded.cmake")
  set(source "${CMAKE_CURRENT_BINARY_DIR}/${function}.cpp")
  add_custom_command(
    OUTPUT "${source}"
    COMMAND "${CMAKE_COMMAND}" "-DFUNCTION=${function}" "-DFOLDER=${folder}" "-DPATHS=${paths}" "-DOUTPUT=${source}"
            -P "${script}"
    DEPENDS ${files} "${script}"
    COMMENT "Embedding ${function}"
    VERBATIM)
  target_sources(${target} PRIVATE "${source}")
endfunction()
