# A Boost.Test program; its first source defines BOOST_TEST_MODULE.
function(ballpark_unit_test name)
  cmake_parse_arguments(PARSE_ARGV 1 ARG "" "" "SOURCES;LIBRARIES")
  add_executable(${name}_test ${ARG_SOURCES})
  target_link_libraries(${name}_test PRIVATE Boost::unit_test_framework ${ARG_LIBRARIES})
  target_include_directories(${name}_test PRIVATE ${PROJECT_SOURCE_DIR}/tests)
  add_test(NAME ${name} COMMAND ${name}_test)
endfunction()

# A Python test, given as a script and its arguments. Exit status 77 reports it skipped.
function(ballpark_python_test name script)
  add_test(NAME ${name} COMMAND ${BALLPARK_PYTHON} -B ${CMAKE_CURRENT_SOURCE_DIR}/${script} ${ARGN})
  # A file has up to two model tests, which go on for that long.
  math(EXPR timeout "900 + 2 * 0$ENV{BALLPARK_TEST_SECONDS}")
  set_tests_properties(${name} PROPERTIES
    SKIP_RETURN_CODE 77
    TIMEOUT ${timeout}
    ENVIRONMENT "PYTHONPATH=${PROJECT_SOURCE_DIR}/tests;BALLPARK_BUILD=${PROJECT_BINARY_DIR}")
  # Under sanitizers the server is for the extension's tests and the client's own. The rest repeat their SQLite half.
  if(BALLPARK_SANITIZE AND NOT name MATCHES "^sql[.]|^database[.](postgres|groups)$")
    set_tests_properties(${name} PROPERTIES ENVIRONMENT_MODIFICATION BALLPARK_TEST_POSTGRES=unset:)
  endif()
endfunction()

# A libFuzzer target, with a short seeded run as its test.
function(ballpark_fuzzer name)
  cmake_parse_arguments(PARSE_ARGV 1 ARG "" "RUNS" "SOURCES;LIBRARIES;ARGUMENTS")
  add_executable(fuzz_${name} ${ARG_SOURCES})
  target_link_libraries(fuzz_${name} PRIVATE ${ARG_LIBRARIES})
  target_link_options(fuzz_${name} PRIVATE -fsanitize=fuzzer)
  if(BALLPARK_TESTS)
    add_test(NAME fuzz.${name} COMMAND fuzz_${name} -seed=1 -runs=${ARG_RUNS} ${ARG_ARGUMENTS})
  endif()
endfunction()

if(BALLPARK_TESTS)
  if(BALLPARK_BOOST_FROM_HEADERS)
    find_path(BALLPARK_BOOST_INCLUDE boost/test/included/unit_test.hpp REQUIRED)
    file(CONFIGURE OUTPUT boost_test.cpp CONTENT "#include <boost/test/included/unit_test.hpp>")
    add_library(boost_test STATIC ${CMAKE_CURRENT_BINARY_DIR}/boost_test.cpp)
    target_include_directories(boost_test SYSTEM PUBLIC ${BALLPARK_BOOST_INCLUDE})
    # Boost 1.74 still derives from std::unary_function.
    target_compile_definitions(boost_test PUBLIC _LIBCPP_ENABLE_CXX17_REMOVED_UNARY_BINARY_FUNCTION)
    add_library(Boost::unit_test_framework ALIAS boost_test)
  else()
    find_package(Boost REQUIRED CONFIG COMPONENTS unit_test_framework)
  endif()
  # Debian's Python sees Debian's modules, whatever else is first on PATH.
  find_program(BALLPARK_PYTHON python3 HINTS /usr/bin REQUIRED)
  add_subdirectory(core)
  add_subdirectory(sql)
  if(BALLPARK_LOADER)
    add_subdirectory(loader)
  endif()
  # The packages are never made from a build with sanitizers.
  if(BALLPARK_LOADER AND BALLPARK_SQLITE AND BALLPARK_POSTGRES AND NOT BALLPARK_SANITIZE)
    add_subdirectory(project)
  endif()
endif()
if(BALLPARK_FUZZERS)
  add_subdirectory(fuzz)
endif()
if(BALLPARK_BENCHMARKS)
  add_subdirectory(bench)
endif()
