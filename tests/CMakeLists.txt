find_package(GTest REQUIRED)
find_package(rapidcheck REQUIRED)
find_package(LibArchive REQUIRED)

file(GLOB_RECURSE test_sources CONFIGURE_DEPENDS support/*.cpp hw/*.cpp os/*.cpp sim/*.cpp cli/*.cpp)
add_executable(mmusim-tests ${test_sources})
mmusim_compile_by_folder(mmusim-tests ${test_sources})
target_link_libraries(mmusim-tests PRIVATE mmusim::sim GTest::gmock rapidcheck LibArchive::LibArchive)
target_compile_definitions(mmusim-tests PRIVATE MMUSIM_SOURCE_DIR="${PROJECT_SOURCE_DIR}"
                                                MMUSIM_PROGRAM="${PROJECT_BINARY_DIR}/mmusim")
# Tests spend their time in the libraries, so optimising them would only slow the build.
target_compile_options(mmusim-tests PRIVATE -O0)
if(TARGET mmusim)
  add_dependencies(mmusim-tests mmusim)
endif()

# The program that the recorder's tests record. A sanitizer's runtime cannot run under Valgrind.
add_executable(recorded-program recorded/program.cpp)
target_compile_options(recorded-program PRIVATE -O1 -g0 -fno-sanitize=all)
target_link_options(recorded-program PRIVATE -static -pthread -fno-sanitize=all)
add_dependencies(mmusim-tests recorded-program)

add_subdirectory(fuzz)
add_subdirectory(release-1)

include(GoogleTest)
gtest_discover_tests(mmusim-tests DISCOVERY_MODE PRE_TEST PROPERTIES TIMEOUT 900)

add_executable(own-cpu example/own_cpu.cpp)
target_link_libraries(own-cpu PRIVATE mmusim::hw)
add_test(NAME Example.OwnCpuDrivesTheMmu COMMAND own-cpu)

find_package(benchmark REQUIRED)
add_executable(mmusim-bench bench/main.cpp bench/measure.cpp bench/real_programs.cpp bench/speed_traces.cpp)
target_link_libraries(mmusim-bench PRIVATE mmusim::sim benchmark::benchmark)
target_compile_definitions(mmusim-bench PRIVATE MMUSIM_PROGRAM="${PROJECT_BINARY_DIR}/mmusim")
add_dependencies(mmusim-bench mmusim)

add_executable(mmusim-bench-serve bench/serve.cpp support/served.cpp)
target_link_libraries(mmusim-bench-serve PRIVATE mmusim::sim)
target_compile_definitions(mmusim-bench-serve PRIVATE MMUSIM_PROGRAM="${PROJECT_BINARY_DIR}/mmusim")
add_dependencies(mmusim-bench-serve mmusim)

# The long run of random machines, and the program that it records. Only tests/soak/run builds them.
add_executable(mmusim-soak EXCLUDE_FROM_ALL soak/key_coverage.cpp soak/main.cpp os/random_machine.cpp support/program.cpp)
target_link_libraries(mmusim-soak PRIVATE mmusim::sim)
target_compile_definitions(mmusim-soak PRIVATE MMUSIM_PROGRAM="${PROJECT_BINARY_DIR}/mmusim")
add_executable(soak-program EXCLUDE_FROM_ALL soak/program.cpp)
target_include_directories(soak-program PRIVATE "${PROJECT_SOURCE_DIR}")
target_compile_options(soak-program PRIVATE -O1 -g0 -fno-sanitize=all)
target_link_options(soak-program PRIVATE -static -fno-sanitize=all)
