# Libraries of their own, so that they can have their own compiler options.
foreach(glue ${glue_libraries})
  add_library(${glue}_rollups OBJECT EXCLUDE_FROM_ALL
    database/connection.cpp database/table.cpp database/tokens.cpp
    parse/clauses.cpp parse/definition.cpp parse/expressions.cpp parse/immutable.cpp parse/output_calls.cpp
    schema/about.cpp schema/conflicts.cpp schema/group_sql.cpp schema/objects.cpp schema/rollup.cpp
    schema/state.cpp schema/triggers.cpp schema/view.cpp
    read/check.cpp read/merger.cpp read/queue.cpp read/read_plan.cpp read/recount.cpp
    read/schema_cache.cpp read/source_groups.cpp read/view_function.cpp
    upkeep/history.cpp upkeep/keeping.cpp upkeep/refresh.cpp upkeep/replace.cpp upkeep/stored_groups.cpp
    api/functions.cpp api/layout_1.cpp api/report.cpp)
  target_compile_definitions(${glue}_rollups PRIVATE $<TARGET_PROPERTY:${glue},COMPILE_DEFINITIONS>)
  target_include_directories(${glue}_rollups PRIVATE ..)
  target_include_directories(${glue}_rollups SYSTEM PRIVATE ${SQLite3_INCLUDE_DIR})
  target_link_libraries(${glue}_rollups PRIVATE ballpark_rollup)
  target_sources(${glue} PRIVATE $<TARGET_OBJECTS:${glue}_rollups>)
endforeach()
