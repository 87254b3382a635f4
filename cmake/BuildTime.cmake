# Shortens a clean build: code that takes little of the running time is optimized less, and headers are precompiled.

# They read flags, write tables and pages, or leave their work to SQL. -Os compiles them in little over half the time.
set(small cli report output rollup sqlite_glue_rollups sqlite_static_rollups)
set(fast core sqlite_glue sqlite_static topk_parser commands database document editions lab library)
if(CMAKE_BUILD_TYPE STREQUAL "Release")
  # Their own -O3 is then everyone's.
  list(APPEND fast input text)
endif()

foreach(library ${small})
  if(TARGET ballpark_${library})
    target_compile_options(ballpark_${library} PRIVATE $<$<CONFIG:Release>:-Os>)
  endif()
endforeach()
if(TARGET ballpark_postgres)
  # As the server is, in whose functions they spend their time.
  target_compile_options(ballpark_postgres_rollups PRIVATE $<$<CONFIG:Release>:-O2>)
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
target_compile_options(ballpark_small_headers PRIVATE $<$<CONFIG:Release>:-Os>)
