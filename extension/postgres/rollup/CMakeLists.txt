ballpark_add_folder(ballpark_postgres_rollups . arguments.cpp functions.cpp monitoring.cpp rollup.cpp status.cpp)
ballpark_add_folder(ballpark_postgres_rollups server catalog.cpp fed_executor.cpp grants.cpp identity.cpp locks.cpp
  result_rows.cpp select.cpp spi.cpp subtransaction.cpp table_writer.cpp trees.cpp)
ballpark_add_folder(ballpark_postgres_rollups definition checks.cpp definition.cpp partials.cpp)
ballpark_add_folder(ballpark_postgres_rollups groups counting.cpp group.cpp group_scan.cpp key_values.cpp
  part_indexes.cpp part_table.cpp partial_merge.cpp recount.cpp row.cpp)
ballpark_add_folder(ballpark_postgres_rollups trust ledger.cpp verdict.cpp)
ballpark_add_folder(ballpark_postgres_rollups reading key_filter.cpp planning.cpp read.cpp request.cpp view.cpp
  view_functions.cpp)
ballpark_add_folder(ballpark_postgres_rollups triggers built_in_code.cpp changed_rows.cpp drops.cpp partitions.cpp
  queue.cpp schema_changes.cpp trigger.cpp trigger_cache.cpp trigger_catalog.cpp watch.cpp)
ballpark_add_folder(ballpark_postgres_rollups upkeep carrying.cpp defining.cpp group_writer.cpp keeping.cpp parts.cpp
  refresh.cpp vacuum.cpp)
ballpark_add_folder(ballpark_postgres_rollups worker turns.cpp waking.cpp worker.cpp)
ballpark_add_folder(ballpark_postgres_rollups citus distributing.cpp metadata.cpp requirements.cpp shard_scan.cpp
  shard_step.cpp shard_upkeep.cpp shards.cpp steps.cpp)
