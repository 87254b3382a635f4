foreach(name answers books inputs lines methods records selection threads)
  ballpark_python_test(count.${name} ${name}_test.py)
endforeach()
