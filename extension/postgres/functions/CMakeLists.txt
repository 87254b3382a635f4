ballpark_add_folder(ballpark_postgres . aggregate_state.cpp foreign_values.cpp moving_merge.cpp number_values.cpp
  percentiles.cpp scalars.cpp topk_jsonb.cpp transitions.cpp type_io.cpp)
