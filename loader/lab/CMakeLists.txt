add_library(ballpark_lab STATIC
  counters_experiment.cpp
  distinct_experiment.cpp
  measures.cpp
  parameter_list.cpp
  space_saving_experiment.cpp
  tables.cpp
  texts.cpp)
target_link_libraries(ballpark_lab PUBLIC ballpark::core ballpark_database ballpark_output)
