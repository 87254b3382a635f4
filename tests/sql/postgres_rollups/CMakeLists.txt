foreach(name upgrade upgrade_1_2 model snapshots dumps replication partman migrations locks worker writers costs citus
    overflow pglogical citus_model check reads)
  ballpark_python_test(sql.postgres.rollup_${name} ${name}_test.py)
endforeach()
# They take longest, so they start first.
set_tests_properties(sql.postgres.rollup_worker sql.postgres.rollup_model PROPERTIES COST 100)
