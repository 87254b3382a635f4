add_library(ballpark_lab STATIC
  comparison.cpp
  comparison_scope.cpp
  comparison_tables.cpp
  counters_experiment.cpp
  distinct_experiment.cpp
  experiment_tables.cpp
  measures.cpp
  parameter_list.cpp
  space_saving_experiment.cpp
  texts.cpp)
target_link_libraries(ballpark_lab PUBLIC ballpark::core ballpark_library ballpark_output)
