foreach(script writes types strangers)
  ballpark_python_test(sql.sqlite.rollup_${script} ../run_script.py sqlite
    ${CMAKE_CURRENT_SOURCE_DIR}/../scripts/sqlite_rollup_${script}.sql)
endforeach()

# These talk to shells that stay open, and run this machine's own tools on the same files.
if(NOT BALLPARK_PORTABLE)
  foreach(test check costs filters manual model open_reads orms schemas upgrade upgrade_from_1_2)
    ballpark_python_test(sql.sqlite.rollup_${test} ${test}_test.py)
  endforeach()
endif()
