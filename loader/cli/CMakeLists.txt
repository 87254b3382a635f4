find_package(CLI11 REQUIRED)

# A library, as make would not start on a program's own sources until all that it links had been built.
add_library(ballpark_cli OBJECT
  book_commands.cpp
  compare_command.cpp
  count_command.cpp
  lab_commands.cpp
  main.cpp
  options.cpp
  process.cpp
  spelling.cpp)
target_link_libraries(ballpark_cli PRIVATE ballpark_commands CLI11::CLI11)
