# Builds text files into a library. Each becomes a std::string_view that `header` declares, named after the file:
# compare/top.sql is compare_top_sql.
function(ballpark_embed library header folder)
  set(source "#include \"${header}\"\n")
  foreach(file ${ARGN})
    string(MAKE_C_IDENTIFIER ${file} name)
    file(READ ${folder}/${file} content)
    string(APPEND source "const std::string_view ballpark::${name} = R\"embedded(${content})embedded\";\n")
    set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${folder}/${file})
  endforeach()
  file(CONFIGURE OUTPUT embedded.cpp CONTENT "@source@" @ONLY)
  target_sources(${library} PRIVATE ${CMAKE_CURRENT_BINARY_DIR}/embedded.cpp)
endfunction()
