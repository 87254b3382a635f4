ballpark_unit_test(database SOURCES database_test.cpp sketching_test.cpp LIBRARIES ballpark_library)

foreach(name books compare editions fault groups gutenberg load own_table postgres reload)
  ballpark_python_test(database.${name} ${name}_test.py)
endforeach()
