find_package(fmt REQUIRED)
include_directories(${CMAKE_CURRENT_SOURCE_DIR})

add_subdirectory(input)
add_subdirectory(text)
add_subdirectory(output)
add_subdirectory(database)
add_subdirectory(lab)
add_subdirectory(report)

find_package(CLI11 REQUIRED)

add_executable(ballpark main.cpp cli/options.cpp cli/program.cpp)
target_sources(ballpark PRIVATE cli/load_command.cpp commands/load.cpp)
target_sources(ballpark PRIVATE cli/compare_command.cpp commands/compare.cpp)
target_sources(ballpark PRIVATE cli/count_command.cpp commands/count.cpp)
target_sources(ballpark PRIVATE cli/lab_commands.cpp commands/experiment.cpp commands/report.cpp)
target_compile_definitions(ballpark PRIVATE BALLPARK_VERSION="${PROJECT_VERSION}")
target_link_libraries(ballpark PRIVATE ballpark_database ballpark_report ballpark_output ballpark_text CLI11::CLI11)
set_target_properties(ballpark PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
install(TARGETS ballpark RUNTIME COMPONENT cli)
install(FILES ${PROJECT_SOURCE_DIR}/packaging/ballpark.1 DESTINATION ${CMAKE_INSTALL_MANDIR}/man1 COMPONENT cli)
install(FILES ${PROJECT_SOURCE_DIR}/packaging/ballpark.bash
  DESTINATION ${CMAKE_INSTALL_DATADIR}/bash-completion/completions RENAME ballpark COMPONENT cli)
