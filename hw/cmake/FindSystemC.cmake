# Defines SystemC::systemc. Upstream SystemC installs a CMake package, Debian a pkg-config file, and a hand-built copy
# has neither, so this tries the three in turn.
include(FindPackageHandleStandardArgs)

if(NOT TARGET SystemC::systemc)
  find_package(SystemCLanguage CONFIG QUIET)
endif()
if(TARGET SystemC::systemc)
  set(SystemC_FOUND TRUE)
  return()
endif()

find_package(PkgConfig QUIET)
if(PKG_CONFIG_FOUND)
  pkg_check_modules(PC_SystemC QUIET systemc)
endif()

find_path(SystemC_INCLUDE_DIR systemc.h HINTS ${PC_SystemC_INCLUDE_DIRS} ${SYSTEMC_HOME} ENV SYSTEMC_HOME
          PATH_SUFFIXES include)
find_library(SystemC_LIBRARY systemc HINTS ${PC_SystemC_LIBRARY_DIRS} ${SYSTEMC_HOME} ENV SYSTEMC_HOME
             PATH_SUFFIXES lib lib64 lib-linux64 lib-linuxaarch64 lib-macosx64 lib-macosarm64)
find_package_handle_standard_args(
  SystemC REQUIRED_VARS SystemC_LIBRARY SystemC_INCLUDE_DIR
  REASON_FAILURE_MESSAGE "Install SystemC 2.3.4 or later, built as C++17 (Debian: libsystemc-dev), or set SYSTEMC_HOME.")

if(SystemC_FOUND)
  add_library(SystemC::systemc UNKNOWN IMPORTED GLOBAL)
  set_target_properties(SystemC::systemc PROPERTIES IMPORTED_LOCATION "${SystemC_LIBRARY}"
                                                    INTERFACE_INCLUDE_DIRECTORIES "${SystemC_INCLUDE_DIR}")
endif()
