# Shortens a clean build: headers are precompiled.

set(small ${BALLPARK_SMALL_LIBRARIES})
set(fast core sqlite_glue sqlite_static topk_parser commands database document editions lab library)
if(CMAKE_BUILD_TYPE STREQUAL "Release")
  # Their own -O3 is then everyone's.
  list(APPEND fast input text)
endif()

# Clang refuses a precompiled header for a file with options of its own.
if(NOT CMAKE_CXX_COMPILER_ID STREQUAL "GNU" OR CMAKE_DISABLE_PRECOMPILE_HEADERS)
  return()
endif()

# A header carries its optimizer's options with it, so each set of libraries has its own.
file(CONFIGURE OUTPUT headers.cpp CONTENT "")
foreach(set small fast)
  add_library(ballpark_${set}_headers OBJECT EXCLUDE_FROM_ALL ${PROJECT_BINARY_DIR}/headers.cpp)
  target_precompile_headers(ballpark_${set}_headers PRIVATE <algorithm> <array> <bit> <charconv> <chrono> <cmath>
    <filesystem> <functional> <map> <memory> <numeric> <optional> <set> <span> <stdexcept> <string> <string_view>
    <tuple> <variant> <vector>)
  foreach(library ${${set}})
    if(TARGET ballpark_${library})
      target_precompile_headers(ballpark_${library} REUSE_FROM ballpark_${set}_headers)
    endif()
  endforeach()
endforeach()
