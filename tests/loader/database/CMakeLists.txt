ballpark_unit_test(database SOURCES database_test.cpp sketching_test.cpp LIBRARIES ballpark_library)

foreach(name books compare editions examples fault fields groups gutenberg load metadata own_table postgres records
    reload rollups upgrade)
  ballpark_python_test(database.${name} ${name}_test.py)
endforeach()
