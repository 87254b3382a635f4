include(${PROJECT_SOURCE_DIR}/cmake/Embed.cmake)
find_package(fmt REQUIRED)
include_directories(${CMAKE_CURRENT_SOURCE_DIR})
ballpark_compile_together()

add_subdirectory(input)
add_subdirectory(text)
add_subdirectory(document)
add_subdirectory(editions)
add_subdirectory(output)
add_subdirectory(database)
add_subdirectory(lab)
add_subdirectory(report)

add_library(ballpark_commands STATIC
  commands/books.cpp
  commands/compare.cpp
  commands/count.cpp
  commands/count_run.cpp
  commands/experiment.cpp
  commands/input_run.cpp
  commands/load.cpp
  commands/load_run.cpp
  commands/report.cpp)
target_link_libraries(ballpark_commands PUBLIC ballpark_database ballpark_report ballpark_output ballpark_text)

find_package(CLI11 REQUIRED)

add_executable(ballpark
  cli/book_commands.cpp
  cli/compare_command.cpp
  cli/count_command.cpp
  cli/lab_commands.cpp
  cli/main.cpp
  cli/options.cpp
  cli/process.cpp
  cli/spelling.cpp)
target_link_libraries(ballpark PRIVATE ballpark_commands CLI11::CLI11)

foreach(target ballpark ballpark_report)
  target_compile_options(${target} PRIVATE ${BALLPARK_COLD_OPTIONS})
endforeach()

set_target_properties(ballpark PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
install(TARGETS ballpark RUNTIME COMPONENT cli)
install(FILES ${PROJECT_SOURCE_DIR}/packaging/ballpark.1 DESTINATION ${CMAKE_INSTALL_MANDIR}/man1 COMPONENT cli)
install(FILES ${PROJECT_SOURCE_DIR}/packaging/ballpark.bash
  DESTINATION ${CMAKE_INSTALL_DATADIR}/bash-completion/completions RENAME ballpark COMPONENT cli)
