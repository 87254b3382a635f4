ballpark_unit_test(command_line SOURCES output_test.cpp database_test.cpp LIBRARIES ballpark_database ballpark_output)

foreach(name compare fault gutenberg load manual postgres program reload)
  ballpark_python_test(cli.${name} ${name}_test.py)
endforeach()
