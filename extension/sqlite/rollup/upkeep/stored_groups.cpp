#include "rollup/read/merger.hpp"
#include "rollup/upkeep/upkeep.hpp"

namespace ballpark::sqlite {
namespace {

void store_changes_where(sqlite3* db, const Rollup& rollup, std::string_view among) {
  const Definition& definition = rollup.definition;
  const size_t partial_count = definition.partials.size();
  // The partial aggregates are the first parameters, and the rowid or the keys follow them.
  const auto after_partials = [&](size_t position) {
    return '?' + std::to_string(partial_count + position + 1);
  };
  enum Field { rowid, queued_rowids, least_change, first_key };
  PreparedQuery changed(
      db, rollup_sql(rollup,
                     R"(SELECT ballpark_stored.{stored_rowid}, ballpark_queued, {least_change}, {key_aliases}
                                                  FROM {changed_groups} WHERE {among})",
                     {{"least_change", least_change_unless_kept}, {"among", among}}));
  PreparedQuery insert(
      db, rollup_sql(rollup, "{insert_into_stored} VALUES ({kept_if_new}, NULL, {keys}, {partials})",
                     {{"keys", join_numbered(definition.keys.size(), after_partials)},
                      {"partials", each_partial(definition, "?{number}")}}));
  PreparedQuery update(db,
                       rollup_sql(rollup, "UPDATE {stored} SET {assignments} WHERE {stored_rowid} = {rowid}",
                                  {{"assignments", each_partial(definition, "{column} = ?{number}")},
                                   {"rowid", after_partials(0)}}));
  PreparedQuery remove(db, rollup_sql(rollup, "DELETE FROM {stored} WHERE {stored_rowid} = ?"));

  GroupMerger merger(db, rollup);
  for (OwnedValues row = changed.next_row(); !row.empty(); row = changed.next_row()) {
    const ChangedGroup group{.stored_rowid = row[rowid].get(),
                             .queued_rowids = row[queued_rowids].get(),
                             .least_change = row[least_change].get()};
    if (sqlite3_value_int64(merger.partial_of(group, 0)) <= 0) {
      remove.bind(1, group.stored_rowid);
      remove.only_row();
      continue;
    }
    const bool is_new = is_null(group.stored_rowid);
    PreparedQuery& write = is_new ? insert : update;
    for (size_t partial = 0; partial < partial_count; ++partial)
      write.bind(partial + 1, merger.partial_of(group, partial));
    if (is_new) {
      for (size_t key = 0; key < definition.keys.size(); ++key)
        insert.bind(partial_count + key + 1, row[first_key + key].get());
    } else {
      update.bind(partial_count + 1, group.stored_rowid);
    }
    write.only_row();
  }
  run(db, rollup_sql(rollup, "DELETE FROM {queue}"));
}

}  // namespace

void store_changes(sqlite3* db, const Rollup& rollup) { store_changes_where(db, rollup, "1"); }

void store_changes_of_kept_groups(sqlite3* db, const Rollup& rollup) {
  if (rollup.about.kind().keeps_new_groups) return store_changes(db, rollup);
  if (has_kept_groups(db, rollup)) return store_changes_where(db, rollup, kept_of_changed_group);
  run(db, "DELETE FROM " + rollup.about.part(parts::pending));
}

void count_source(sqlite3* db, const Rollup& rollup) {
  run(db, rollup_sql(rollup, "DELETE FROM {stored} WHERE ballpark_kept IS NOT 1"));
  std::string groups = count_groups(rollup.definition, source_rows(rollup));
  // Only if it must: to read the table that it writes, SQLite first copies all the groups aside.
  if (has_kept_groups(db, rollup)) {
    groups = rollup_sql(
        rollup, R"(SELECT * FROM ({groups}) AS ballpark_counted
        WHERE NOT EXISTS (SELECT 1 FROM {stored} AS ballpark_stored WHERE {is_same} AND ballpark_kept))",
        {{"groups", groups}, {"is_same", is_stored_group_of(rollup.definition, "ballpark_counted")}});
  }
  run(db, rollup_sql(rollup, "{insert_into_stored} SELECT {kept_if_new}, NULL, * FROM ({groups})",
                     {{"groups", groups}}));
}

void discard_rows_without_keys(sqlite3* db, const Rollup& rollup) {
  if (can_evaluate_queued_keys(db, rollup)) return;
  PreparedQuery rowids(db, rollup_sql(rollup, "SELECT {queue_rowid} FROM {queue}"));
  PreparedQuery keys(
      db,
      rollup_sql(rollup, "SELECT {key_expressions} FROM {queue} WHERE {queue_rowid} = ? AND ({condition})"));
  PreparedQuery remove(db, rollup_sql(rollup, "DELETE FROM {queue} WHERE {queue_rowid} = ?"));
  for (OwnedValues row = rowids.next_row(); !row.empty(); row = rowids.next_row()) {
    keys.bind(1, row[0].get());
    if (!catch_sql_error([&] { keys.only_row(); })) continue;
    remove.bind(1, row[0].get());
    remove.only_row();
  }
}

}  // namespace ballpark::sqlite
