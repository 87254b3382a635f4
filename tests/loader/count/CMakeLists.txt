foreach(name books inputs methods)
  ballpark_python_test(count.${name} ${name}_test.py)
endforeach()
