target_sources(ballpark_postgres_rollups PRIVATE
  aggregate_matching.cpp choice_node.cpp explain.cpp grouping.cpp hook.cpp key_edges.cpp key_matching.cpp obstacle.cpp
  read_cost.cpp rewriting.cpp search.cpp stand_in.cpp stand_in_scan.cpp)
