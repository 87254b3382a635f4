# Libraries of their own, so that they can have their own compiler options.
foreach(glue ${glue_libraries})
  add_library(${glue}_rollups OBJECT EXCLUDE_FROM_ALL about.cpp catalog_cache.cpp changed_rows.cpp check.cpp clauses.cpp
    collisions.cpp connection.cpp counting.cpp definition.cpp expressions.cpp functions.cpp group_sql.cpp health.cpp
    immutable.cpp index_walk.cpp keeping.cpp list.cpp live_rows.cpp merger.cpp output_calls.cpp queue_watch.cpp
    read_plan.cpp reading.cpp recount.cpp refresh.cpp replace.cpp report.cpp rollup.cpp source_groups.cpp state.cpp
    storage.cpp table.cpp table_size.cpp tokens.cpp triggers.cpp upgrade.cpp view.cpp)
  target_compile_definitions(${glue}_rollups PRIVATE $<TARGET_PROPERTY:${glue},COMPILE_DEFINITIONS>)
  target_include_directories(${glue}_rollups SYSTEM PRIVATE ${SQLite3_INCLUDE_DIR})
  target_link_libraries(${glue}_rollups PRIVATE ballpark_rollup)
  target_sources(${glue} PRIVATE $<TARGET_OBJECTS:${glue}_rollups>)
endforeach()
