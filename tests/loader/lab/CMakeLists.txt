ballpark_unit_test(lab SOURCES lab_test.cpp LIBRARIES ballpark_report)

foreach(name experiment report study_a study_b study_c study_d)
  ballpark_python_test(lab.${name} ${name}_test.py)
endforeach()
