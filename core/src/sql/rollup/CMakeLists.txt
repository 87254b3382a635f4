# The roll-ups' SQL, which only the extensions need.
add_library(ballpark_rollup STATIC EXCLUDE_FROM_ALL agreement.cpp info.cpp outputs.cpp refusals.cpp
  replacement.cpp sql_text.cpp)
target_include_directories(ballpark_rollup PUBLIC ../..)
target_link_libraries(ballpark_rollup PUBLIC ballpark::core)
