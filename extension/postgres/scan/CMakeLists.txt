add_library(ballpark_postgres_scan OBJECT
  batch_aggregate.cpp comparison.cpp costs.cpp filter.cpp group_estimate.cpp group_table.cpp heap_page.cpp
  large_states.cpp page_aggregate.cpp page_reader.cpp page_scan.cpp paths.cpp sketch_loops.cpp transition_call.cpp)
target_link_libraries(ballpark_postgres_scan PRIVATE ballpark_postgres_server)
