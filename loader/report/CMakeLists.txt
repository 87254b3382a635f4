foreach(file page.css page.js)
  string(MAKE_C_IDENTIFIER ${file} variable)
  file(READ ${file} ${variable})
  set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${file})
endforeach()
configure_file(assets.cpp.in assets.cpp @ONLY)

add_library(ballpark_report STATIC
  axis.cpp
  chart.cpp
  comparison_section.cpp
  counters_section.cpp
  distinct_section.cpp
  html.cpp
  letters_section.cpp
  space_saving_section.cpp
  ${CMAKE_CURRENT_BINARY_DIR}/assets.cpp)
target_link_libraries(ballpark_report PUBLIC ballpark_lab)
