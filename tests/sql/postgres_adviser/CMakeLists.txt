foreach(name choice statistics dashboard)
  ballpark_python_test(sql.postgres.adviser_${name} ${name}_test.py)
  set_property(TEST sql.postgres.adviser_${name} APPEND PROPERTY ENVIRONMENT_MODIFICATION
    PYTHONPATH=path_list_append:${PROJECT_SOURCE_DIR}/tests/sql/postgres_rollups
    PYTHONPATH=path_list_append:${PROJECT_SOURCE_DIR}/tests/sql/postgres_planner)
endforeach()
