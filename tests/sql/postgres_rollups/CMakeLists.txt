foreach(name upgrade upgrade_1_2 model snapshots dumps replication partman migrations locks worker writers costs citus
    overflow pglogical citus_model check reads)
  ballpark_python_test(sql.postgres.rollup_${name} ${name}_test.py)
endforeach()
