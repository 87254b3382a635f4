foreach(library ${glue_libraries})
  ballpark_add_folder(${library} . about.cpp catalog_cache.cpp changed_rows.cpp clauses.cpp collisions.cpp
    connection.cpp counting.cpp definition.cpp expressions.cpp functions.cpp group_sql.cpp health.cpp immutable.cpp
    keeping.cpp list.cpp merger.cpp output_calls.cpp reading.cpp recount.cpp refresh.cpp replace.cpp report.cpp
    rollup.cpp state.cpp storage.cpp table.cpp tokens.cpp triggers.cpp upgrade.cpp view.cpp)
endforeach()
