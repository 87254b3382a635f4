find_package(nlohmann_json REQUIRED)

add_library(ballpark_topk_parser STATIC topk_parser.cpp)
target_include_directories(ballpark_topk_parser PUBLIC ${CMAKE_CURRENT_SOURCE_DIR})
target_link_libraries(ballpark_topk_parser PUBLIC ballpark::core PRIVATE nlohmann_json::nlohmann_json)

set(glue_libraries ballpark_sqlite_glue)
if(NOT BALLPARK_PORTABLE)
  find_package(SQLite3 3.31 REQUIRED)
  # For programs that link SQLite themselves.
  add_library(ballpark_sqlite_static STATIC EXCLUDE_FROM_ALL)
  list(APPEND glue_libraries ballpark_sqlite_static)
  target_compile_definitions(ballpark_sqlite_static PRIVATE SQLITE_CORE)
  target_link_libraries(ballpark_sqlite_static PUBLIC ballpark_topk_parser SQLite::SQLite3 PRIVATE ballpark_rollup)
endif()

# This reaches SQLite only through the table of functions that its host passes in. The command links it too.
find_path(SQLite3_INCLUDE_DIR sqlite3ext.h REQUIRED)
add_library(ballpark_sqlite_glue STATIC EXCLUDE_FROM_ALL)
target_include_directories(ballpark_sqlite_glue SYSTEM PRIVATE ${SQLite3_INCLUDE_DIR})
target_link_libraries(ballpark_sqlite_glue PUBLIC ballpark_topk_parser PRIVATE ballpark_rollup)

foreach(library ${glue_libraries})
  ballpark_add_folder(${library} . aggregates.cpp glue.cpp init.cpp merge.cpp scalars.cpp topk_rows.cpp)
endforeach()
add_subdirectory(rollup)

if(BALLPARK_SQLITE)
  add_library(ballpark_sqlite MODULE $<TARGET_OBJECTS:ballpark_sqlite_glue>)
  target_link_libraries(ballpark_sqlite PRIVATE ballpark_sqlite_glue)
  set_target_properties(ballpark_sqlite PROPERTIES
    PREFIX "" OUTPUT_NAME ballpark LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/sqlite)
  # The entry point is all that a host may see: it can have a C++ runtime of its own, of another version.
  if(WIN32)
    target_sources(ballpark_sqlite PRIVATE exports.def)
  elseif(BALLPARK_PORTABLE)
    target_link_options(ballpark_sqlite PRIVATE LINKER:--version-script=${CMAKE_CURRENT_SOURCE_DIR}/exports.map)
    # The runtime never frees its reserve for exceptions, so each unloading would leak one.
    target_link_options(ballpark_sqlite PRIVATE LINKER:-z,nodelete)
  endif()
  install(TARGETS ballpark_sqlite LIBRARY DESTINATION ${CMAKE_INSTALL_LIBDIR} COMPONENT sqlite)
endif()
