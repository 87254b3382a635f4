target_sources(ballpark_postgres_rollups PRIVATE
  wakeup/wakeup.cpp
  catalog/checks.cpp catalog/citus_metadata.cpp catalog/citus_shards.cpp catalog/definition.cpp catalog/ledger.cpp
  catalog/named_zone.cpp catalog/partials.cpp catalog/rollup.cpp catalog/trigger_lookup.cpp catalog/triggers.cpp
  catalog/verdict.cpp
  groups/counting.cpp groups/group.cpp groups/group_scan.cpp groups/key_values.cpp groups/part_indexes.cpp
  groups/part_table.cpp groups/partial_merge.cpp groups/recount.cpp groups/row.cpp groups/sums.cpp
  reading/check.cpp reading/groups_function.cpp reading/key_filter.cpp reading/read.cpp reading/read_count.cpp
  reading/request.cpp reading/status.cpp reading/view.cpp
  upkeep/carrying.cpp upkeep/keeping.cpp upkeep/methods.cpp upkeep/parts.cpp upkeep/refresh.cpp
  upkeep/source_tables.cpp upkeep/yielding_reader.cpp
  triggers/changed_rows.cpp triggers/drops.cpp triggers/partitions.cpp triggers/queue.cpp triggers/replica_rows.cpp
  triggers/schema_changes.cpp triggers/trigger.cpp triggers/trigger_cache.cpp triggers/type_changes.cpp
  citus/coordinator.cpp citus/requirements.cpp citus/shard_scan.cpp citus/shard_step.cpp
  worker/giving_way.cpp worker/worker.cpp
  api/arguments.cpp api/defining.cpp api/functions.cpp api/layout_1.cpp api/monitoring.cpp)
