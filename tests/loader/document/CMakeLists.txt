foreach(name chromium markup packages pandoc)
  ballpark_python_test(document.${name} ${name}_test.py)
endforeach()
