foreach(name answers statements serving citus)
  ballpark_python_test(sql.postgres.estimates_${name} ${name}_test.py)
  set_property(TEST sql.postgres.estimates_${name} APPEND PROPERTY ENVIRONMENT_MODIFICATION
    PYTHONPATH=path_list_append:${PROJECT_SOURCE_DIR}/tests/sql/postgres_rollups
    PYTHONPATH=path_list_append:${PROJECT_SOURCE_DIR}/tests/sql/postgres_planner)
endforeach()
