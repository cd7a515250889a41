find_package(Boost REQUIRED CONFIG COMPONENTS program_options)
find_package(fmt REQUIRED)
find_package(LibArchive REQUIRED)
find_package(nlohmann_json REQUIRED)
find_package(PkgConfig REQUIRED)
pkg_check_modules(utf8proc REQUIRED IMPORTED_TARGET libutf8proc)
pkg_check_modules(zstd REQUIRED IMPORTED_TARGET libzstd)
pkg_check_modules(lz4 REQUIRED IMPORTED_TARGET liblz4)
pkg_check_modules(httplib REQUIRED IMPORTED_TARGET cpp-httplib)
pkg_check_modules(md4c REQUIRED IMPORTED_TARGET md4c-html)
find_package(Threads REQUIRED)
find_package(yaml-cpp REQUIRED)
find_package(ZLIB REQUIRED)

# yaml-cpp 0.8 renamed its target.
if(NOT TARGET yaml-cpp::yaml-cpp)
  add_library(yaml-cpp::yaml-cpp ALIAS yaml-cpp)
endif()

# What all of sim/ is compiled with.
add_library(mmusim_sim_needs INTERFACE)
target_link_libraries(mmusim_sim_needs INTERFACE
  mmusim::os fmt::fmt nlohmann_json::nlohmann_json Boost::program_options LibArchive::LibArchive Threads::Threads
  yaml-cpp::yaml-cpp ZLIB::ZLIB PkgConfig::utf8proc PkgConfig::zstd PkgConfig::lz4 PkgConfig::httplib PkgConfig::md4c)
target_compile_definitions(mmusim_sim_needs INTERFACE MMUSIM_VERSION="${PROJECT_VERSION}")

# A long run spends next to no time in these folders. They are half of the code, and -O1 compiles them much sooner.
set(cold_folders cli config eat exercise report serve steps sweep viewer)
list(TRANSFORM cold_folders APPEND "/*.cpp" OUTPUT_VARIABLE cold_patterns)
file(GLOB cold_sources CONFIGURE_DEPENDS ${cold_patterns})
set(main_source "${CMAKE_CURRENT_SOURCE_DIR}/cli/main.cpp")
list(REMOVE_ITEM cold_sources "${main_source}")
# These follow a run from end to end, whatever its window.
list(FILTER cold_sources EXCLUDE REGEX
     "/(viewer/(absent_pages|hindsight|outcomes|overview|recorder|resident_pages)|report/(perfetto|waveform))\\.cpp$")
add_library(mmusim_sim_cold OBJECT ${cold_sources})
mmusim_compile_by_folder(mmusim_sim_cold ${cold_sources})
target_compile_options(mmusim_sim_cold PRIVATE $<$<CONFIG:Release>:-O1>)
target_link_libraries(mmusim_sim_cold PRIVATE mmusim_sim_needs)

mmusim_layer(sim ${cold_sources} "${main_source}")
target_sources(mmusim_sim PRIVATE $<TARGET_OBJECTS:mmusim_sim_cold>)
target_link_libraries(mmusim_sim PUBLIC mmusim::os fmt::fmt nlohmann_json::nlohmann_json PRIVATE mmusim_sim_needs)

include(cmake/Embed.cmake)
mmusim_embed(mmusim_sim embedded_configs "${PROJECT_SOURCE_DIR}/configs" *.yaml lessons/*.yaml)
mmusim_embed(mmusim_sim embedded_viewer "${CMAKE_CURRENT_SOURCE_DIR}/viewer/page" *.html *.css *.js)
mmusim_embed(mmusim_sim embedded_playground "${CMAKE_CURRENT_SOURCE_DIR}/serve/page" *.html *.css *.js *.svg)
mmusim_embed(mmusim_sim embedded_manual "${PROJECT_SOURCE_DIR}/docs" *.md lessons/*.md lessons/solutions/*.md images/*)

# The program finds the built-in traces from its own place: beside it in the build, and here once it is installed.
file(RELATIVE_PATH configs_from_program "${CMAKE_INSTALL_FULL_BINDIR}" "${CMAKE_INSTALL_FULL_DATADIR}/mmusim/configs")
target_compile_definitions(mmusim_sim_cold PRIVATE MMUSIM_CONFIGS_FROM_PROGRAM="${configs_from_program}")
if(NOT PROJECT_BINARY_DIR STREQUAL PROJECT_SOURCE_DIR)
  file(CREATE_LINK "${PROJECT_SOURCE_DIR}/configs" "${PROJECT_BINARY_DIR}/configs" SYMBOLIC)
endif()

# It finds its Valgrind tool in the same way.
include(cmake/Recorder.cmake)
file(RELATIVE_PATH recorder_from_program "${CMAKE_INSTALL_FULL_BINDIR}" "${CMAKE_INSTALL_FULL_LIBEXECDIR}/mmusim")
target_compile_definitions(mmusim_sim PRIVATE MMUSIM_RECORDER_FROM_PROGRAM="${recorder_from_program}"
                                              MMUSIM_RECORDER_VALGRIND="${recorder_valgrind}")

add_executable(mmusim "${main_source}")
target_link_libraries(mmusim PRIVATE mmusim::sim)
if(TARGET mmusim-recorder)
  add_dependencies(mmusim mmusim-recorder)
endif()
