target_sources(ballpark_postgres_rollups PRIVATE
  arguments.cpp functions.cpp monitoring.cpp rollup.cpp status.cpp
  definition/checks.cpp definition/definition.cpp definition/partials.cpp
  groups/counting.cpp groups/group.cpp groups/group_scan.cpp groups/key_values.cpp groups/part_indexes.cpp
  groups/part_table.cpp groups/partial_merge.cpp groups/recount.cpp groups/row.cpp groups/sums.cpp
  trust/ledger.cpp trust/verdict.cpp trust/writes_under_way.cpp
  reading/check.cpp reading/key_filter.cpp reading/planning.cpp reading/read.cpp reading/request.cpp
  reading/view.cpp reading/view_functions.cpp
  triggers/built_in_code.cpp triggers/changed_rows.cpp triggers/drops.cpp triggers/partitions.cpp triggers/queue.cpp
  triggers/replica_rows.cpp triggers/schema_changes.cpp triggers/trigger.cpp triggers/trigger_cache.cpp
  triggers/trigger_catalog.cpp triggers/type_changes.cpp triggers/watch.cpp
  upkeep/carrying.cpp upkeep/defining.cpp upkeep/group_writer.cpp upkeep/keeping.cpp upkeep/parts.cpp
  upkeep/refresh.cpp upkeep/source_tables.cpp upkeep/vacuum.cpp upkeep/yielding_reader.cpp
  worker/lock_watcher.cpp worker/transaction.cpp worker/turns.cpp worker/waking.cpp worker/worker.cpp
  citus/distributing.cpp citus/metadata.cpp citus/requirements.cpp citus/shard_scan.cpp citus/shard_step.cpp
  citus/shard_upkeep.cpp citus/shards.cpp citus/steps.cpp)
