# Every compiler flag, with its reason: first those of all the code, and then those of single targets and files.

set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_CXX_VISIBILITY_PRESET hidden)
set(CMAKE_VISIBILITY_INLINES_HIDDEN ON)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)

add_compile_options(-Wall -Wextra -Wconversion)
if(BALLPARK_WERROR)
  add_compile_options(-Werror)
endif()

# A fused multiply-add rounds once and not twice, so processors that have one would give other answers.
add_compile_options(-ffp-contract=off)

if(CMAKE_CXX_COMPILER_ID STREQUAL "GNU")
  # GCC would spend a tenth of a large unit's time collecting garbage. This is in kB.
  add_compile_options(--param=ggc-min-heapsize=524288)
endif()

if(BALLPARK_PORTABLE)
  add_compile_options(-ffunction-sections -fdata-sections)
  add_link_options(-static-libstdc++ -static-libgcc -s LINKER:--gc-sections)
  if(WIN32)
    # MinGW's threads are one more DLL.
    add_link_options(-static)
  endif()
endif()
if(BALLPARK_SANITIZE)
  add_compile_options(-fsanitize=address,undefined,float-cast-overflow -fno-sanitize-recover=all -fno-omit-frame-pointer)
  add_link_options(-fsanitize=address,undefined)
endif()
if(BALLPARK_FUZZERS)
  add_compile_options(-fsanitize=fuzzer-no-link)
endif()

# A static library need not wait for those that it uses.
set(CMAKE_OPTIMIZE_DEPENDENCIES ON)

# They read flags, write tables and pages, or leave their work to SQL. -Os compiles them in little over half the time.
set(BALLPARK_SMALL_LIBRARIES cli report output rollup sqlite_glue_rollups sqlite_static_rollups)

# A file with options of its own is compiled apart from its folder's unit.
function(ballpark_set_file_options target file)
  get_source_file_property(is_generated ${file} TARGET_DIRECTORY ${target} GENERATED)
  if(NOT is_generated AND NOT EXISTS ${file})
    message(FATAL_ERROR "${file} has compiler options, but does not exist.")
  endif()
  set_source_files_properties(${file} TARGET_DIRECTORY ${target} PROPERTIES COMPILE_OPTIONS "${ARGN}")
endfunction()

# The top CMakeLists.txt calls this once every target exists.
function(ballpark_set_target_options)
  # For the functions that run once a row. Where one happens to start within a cache line can cost a quarter of a scan.
  set(per_row -falign-functions=64)

  if(BALLPARK_SQLITE OR BALLPARK_LOADER)
    ballpark_set_file_options(ballpark_sqlite_glue ${PROJECT_SOURCE_DIR}/extension/sqlite/aggregates.cpp ${per_row})
  endif()

  if(BALLPARK_POSTGRES)
    ballpark_set_file_options(ballpark_postgres ${PROJECT_BINARY_DIR}/extension/postgres/entry_points.cpp ${per_row})
    # The server's macros read one struct through another.
    target_compile_options(ballpark_postgres_server INTERFACE -fno-strict-aliasing)
    # GCC would return a key by storing two words and loading them as one vector, which stalls every row.
    target_compile_options(ballpark_postgres_values PRIVATE -fno-tree-slp-vectorize)
  endif()

  if(BALLPARK_LOADER)
    # The byte searches and counts are written for the vectorizer, which a distribution's -O2 leaves mostly idle.
    set(vectorized $<$<NOT:$<CONFIG:Debug>>:-O3>)
    ballpark_set_file_options(ballpark_records ${PROJECT_SOURCE_DIR}/loader/records/csv_rows.cpp ${vectorized})
    if(NOT CMAKE_CXX_FLAGS MATCHES -O0)
      target_compile_options(ballpark_input PRIVATE ${vectorized})
      target_compile_options(ballpark_text PRIVATE ${vectorized})
    endif()
  endif()

  # The rest shortens a clean build: code that takes little of the running time is optimized less.
  if(BALLPARK_TESTS AND BALLPARK_BOOST_FROM_HEADERS)
    target_compile_options(boost_test PRIVATE -O0)
  endif()
  if(PROJECT_IS_TOP_LEVEL)
    # Their precompiled header, in BuildTime.cmake, must have the same options.
    foreach(library ${BALLPARK_SMALL_LIBRARIES} small_headers)
      if(TARGET ballpark_${library})
        target_compile_options(ballpark_${library} PRIVATE $<$<CONFIG:Release>:-Os>)
      endif()
    endforeach()
    if(BALLPARK_POSTGRES)
      # As the server is, in whose functions they spend their time.
      target_compile_options(ballpark_postgres_rollups PRIVATE $<$<CONFIG:Release>:-O2>)
    endif()
  endif()
endfunction()
