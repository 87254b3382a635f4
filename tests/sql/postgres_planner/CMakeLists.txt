foreach(name agreement joins costs shapes replanning keys plans rights usage time zones clients)
  ballpark_python_test(sql.postgres.planner_${name} ${name}_test.py)
  set_property(TEST sql.postgres.planner_${name} APPEND PROPERTY ENVIRONMENT_MODIFICATION
    PYTHONPATH=path_list_append:${PROJECT_SOURCE_DIR}/tests/sql/postgres_rollups)
endforeach()
