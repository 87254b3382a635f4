# These keep shells open and time nothing on them, which is too slow under an emulator. The scripts run there.
if(NOT CMAKE_CROSSCOMPILING AND NOT BALLPARK_PORTABLE)
  foreach(test model)
    ballpark_python_test(sql.sqlite.rollup_${test} ${test}_test.py)
  endforeach()
endif()
