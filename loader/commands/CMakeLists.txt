add_library(ballpark_commands STATIC
  books.cpp
  compare.cpp
  count.cpp
  count_answer.cpp
  count_run.cpp
  experiment.cpp
  input_run.cpp
  load.cpp
  load_run.cpp
  record_batch.cpp
  report.cpp
  thread_count.cpp)
target_link_libraries(ballpark_commands PUBLIC ballpark_library ballpark_report ballpark_output ballpark_text)
