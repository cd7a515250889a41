# Someone else's project. It takes mmusim from a git repository if it is given one, and otherwise from an installation.
cmake_minimum_required(VERSION 3.22)
project(outside LANGUAGES CXX)

set(CMAKE_CXX_STANDARD 17)
set(CMAKE_CXX_STANDARD_REQUIRED ON)

if(MMUSIM_REPOSITORY)
  include(FetchContent)
  FetchContent_Declare(mmusim GIT_REPOSITORY "${MMUSIM_REPOSITORY}" GIT_TAG main)
  FetchContent_MakeAvailable(mmusim)
else()
  find_package(mmusim 1.0 REQUIRED)
endif()

add_executable(outside main.cpp)
target_link_libraries(outside PRIVATE mmusim::hw mmusim::os)
