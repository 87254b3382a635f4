target_sources(ballpark_postgres_rollups PRIVATE
  time/axis.cpp time/group_fates.cpp time/known_functions.cpp time/range_call.cpp time/range_key.cpp
  time/split_cost.cpp time/split_groups.cpp time/time_expression.cpp time/time_terms.cpp time/whole_or_split.cpp
  aggregate_matching.cpp choice_node.cpp explain.cpp grouping.cpp hook.cpp key_matching.cpp obstacle.cpp
  read_cost.cpp rewriting.cpp search.cpp stand_in.cpp stand_in_scan.cpp time_uses.cpp)
