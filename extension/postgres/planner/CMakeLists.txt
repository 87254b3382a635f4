target_sources(ballpark_postgres_rollups PRIVATE
  aggregate_matching.cpp choice_node.cpp explain.cpp hook.cpp key_edges.cpp key_matching.cpp matching.cpp
  rollup_path.cpp)
