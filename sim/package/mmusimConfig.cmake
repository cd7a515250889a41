# Defines mmusim::hw and mmusim::os.
list(PREPEND CMAKE_MODULE_PATH "${CMAKE_CURRENT_LIST_DIR}")
find_package(SystemC QUIET)
list(POP_FRONT CMAKE_MODULE_PATH)

if(NOT SystemC_FOUND)
  set(mmusim_FOUND FALSE)
  set(mmusim_NOT_FOUND_MESSAGE "mmusim needs SystemC, built as C++17: install libsystemc-dev, or set SYSTEMC_HOME.")
  return()
endif()

include("${CMAKE_CURRENT_LIST_DIR}/mmusimTargets.cmake")
