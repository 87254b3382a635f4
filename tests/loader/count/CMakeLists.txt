foreach(name answers books inputs lines methods records selection tables threads)
  ballpark_python_test(count.${name} ${name}_test.py)
endforeach()
