add_library(ballpark_postgres_adviser OBJECT
  advise.cpp choosing.cpp draft.cpp group_counts.cpp needs.cpp normalized_text.cpp sizes.cpp source_indexes.cpp
  statement.cpp table_advice.cpp time_keys.cpp typical_constants.cpp workload.cpp)
target_link_libraries(ballpark_postgres_adviser PRIVATE ballpark_postgres_server)
