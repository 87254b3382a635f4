foreach(name agreement behaviour)
  ballpark_python_test(sql.postgres.scan_${name} ${name}_test.py)
endforeach()
