find_package(CLI11 REQUIRED)

add_executable(ballpark
  book_commands.cpp
  compare_command.cpp
  count_command.cpp
  lab_commands.cpp
  main.cpp
  options.cpp
  process.cpp
  spelling.cpp)
target_link_libraries(ballpark PRIVATE ballpark_commands CLI11::CLI11)
