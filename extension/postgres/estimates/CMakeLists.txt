target_sources(ballpark_postgres_rollups PRIVATE
  client_statement.cpp estimate_node.cpp planner_hook.cpp query_rewriting.cpp settings.cpp sketch_calls.cpp)
