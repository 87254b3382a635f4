add_library(ballpark_report STATIC
  axis.cpp
  books_section.cpp
  chart.cpp
  comparison_section.cpp
  contents.cpp
  count_bars.cpp
  counters_section.cpp
  distinct_section.cpp
  html.cpp
  letters_section.cpp
  space_saving_section.cpp)
ballpark_embed(ballpark_report report/assets.hpp ${CMAKE_CURRENT_SOURCE_DIR} page.css page.js)
target_link_libraries(ballpark_report PUBLIC ballpark_lab)
