#include "rollup/read/merger.hpp"

namespace ballpark::sqlite {
namespace {

// The merged partial aggregates by PartialRole, and last whether taking rows out was exact.
std::string merged_columns(const Definition& definition, const RollupOutput& output) {
  const auto alias = [&](PartialRole role) {
    return role < output.partials.size() ? for_partial(definition, output.partials[role], "{alias}") : "";
  };
  const auto sql = [&](std::string_view pattern) {
    return fill(pattern, {{"aggregate", output.rule->partial_aggregate},
                          {"value", alias(value_partial)},
                          {"count", alias(count_partial)},
                          {"inexact", alias(inexact_partial)},
                          {"collation", quoted_name(output.collation)}});
  };
  if (output.rule->merge == Merge::same_aggregate) return sql("{aggregate}({value} COLLATE {collation}), 1");
  if (output.rule->merge == Merge::sketch_merge) return sql("sketch_merge({value}), 1");
  if (!output.rule->counts_values()) return sql("sum({value}), 1");
  // Infinities of both signs add up to NULL, which sum() would then skip.
  const std::string sum =
      sql("CASE WHEN NOT max({value} IS NULL AND {count} <> 0) THEN sum({value}) END, sum({count}), ");
  return sum + sql(output.partials.size() > inexact_partial
                       ? "sum(abs({inexact})), max(abs({inexact})) = 0"
                       : "NOT max({count} <> 0 AND typeof({value}) <> 'integer')");
}

}  // namespace

std::string QueuedGroup::select(const Rollup& rollup, std::string_view among) {
  return rollup_sql(rollup,
                    "SELECT ballpark_stored.{stored_rowid}, ballpark_queued, {least_change}, "
                    "coalesce(ballpark_stored.{row_count}, 0) + ballpark_least_gain FROM {changed_groups}",
                    {{"least_change", least_change_unless_kept},

                     {"changed_groups", changed_groups(rollup, among)}});
}

// With `temp.`, a table in the file cannot shadow json_each.
std::string GroupMerger::queued_rows() const {
  return rollup_sql(rollup_, R"((SELECT value AS ballpark_rowid FROM temp.json_each(?1))
                 CROSS JOIN {queue} AS ballpark_queue ON ballpark_queue.{queue_rowid} = ballpark_rowid)");
}

// ?2 is the stored row, ?3 the greatest change that is added, and ?4 whether any is taken out.
std::string GroupMerger::merge_statement(const RollupOutput& output) const {
  const Definition& definition = rollup_.definition;
  const auto partials = [&](std::string_view pattern) {
    return join(output.partials, [&](size_t partial) { return for_partial(definition, partial, pattern); });
  };
  return rollup_sql(rollup_, R"(SELECT {merged} FROM (
                   SELECT {stored_partials} FROM {stored} WHERE {stored_rowid} = ?2
                   UNION ALL SELECT {added} FROM {queued} WHERE {change} BETWEEN 1 AND ?3
                   UNION ALL SELECT {taken_out} FROM {queued} WHERE ?4 AND {change} < 0))",
                    {{"merged", merged_columns(definition, output)},
                     {"stored_partials", partials("{column} AS {alias}")},
                     {"added", partials("{call}")},
                     {"taken_out", partials(output.rule->can_subtract() ? "-({call})" : "NULL")},
                     {"queued", queued_rows()}});
}

OwnedValues GroupMerger::merge(const ChangedGroup& group, size_t output) {
  const bool can_subtract = rollup_.definition.outputs[output].rule->can_subtract();
  const bool is_kept = is_null(group.least_change);
  const int least_change = is_kept ? change::inserted : sqlite3_value_int(group.least_change);
  if (least_change <= (can_subtract ? change::maybe_replaced : change::removed)) return {};
  const bool subtracts = can_subtract && least_change < 0;

  auto found = merge_queries_.find(output);
  if (found == merge_queries_.end()) {
    found =
        merge_queries_.try_emplace(output, db_, merge_statement(rollup_.definition.outputs[output])).first;
  }
  PreparedQuery& query = found->second;
  query.bind(1, group.queued_rowids);
  query.bind(2, group.stored_rowid);
  query.bind(3, is_kept ? change::inserted : can_subtract ? change::new_addends : change::updated);
  query.bind(4, subtracts ? 1 : 0);
  try {
    OwnedValues merged = query.only_row();
    if (subtracts && sqlite3_value_int(merged.back().get()) == 0) return {};
    return merged;
  } catch (const SqlFailure& failure) {
    // The overflow may come only from rows that have been deleted, so count the group from the source.
    if (!failure.is_sql_error() || !subtracts) throw;
    return {};
  }
}

const OwnedValues& GroupMerger::identity_of(const ChangedGroup& group) {
  if (!current_.identity.empty()) return current_.identity;
  if (!identity_query_) {
    identity_query_.emplace(db_,
                            rollup_sql(rollup_, "SELECT min(ballpark_rowid), {key_expressions} FROM {queued}",
                                       {{"queued", queued_rows()}}));
  }
  identity_query_->bind(1, group.queued_rowids);
  return current_.identity = identity_query_->only_row();
}

bool GroupMerger::is_gone(const QueuedGroup& group) {
  const ChangedGroup changes = group.changes();
  if (group.min_row_count() > 0 || is_null(changes.least_change)) return false;
  return sqlite3_value_int(changes.least_change) > change::maybe_replaced ||
         sqlite3_value_int64(partial_of(changes, 0)) <= 0;
}

const OwnedValues& GroupMerger::recount(const ChangedGroup& group) {
  if (!recounter_) recounter_.emplace(db_, rollup_, expects_few_groups_);
  return recounter_->partials_of(identity_of(group));
}

sqlite3_value* GroupMerger::partial_of(const ChangedGroup& group, size_t partial, bool from_source) {
  const std::string_view queued_rowids = read_text(group.queued_rowids).value_or("");
  if (queued_rowids != current_.queued_rowids) current_ = {.queued_rowids = std::string(queued_rowids)};
  const size_t output = rollup_.definition.partials[partial].output;
  try {
    if (from_source) {
      const OwnedValues& partials = recount(group);
      check_group_remains(rollup_, partials);
      return partials[partial].get();
    }
    if (!current_.merged.contains(output)) current_.merged.emplace(output, merge(group, output));
    const OwnedValues& merged = current_.merged[output];
    if (!merged.empty())
      return merged[partial - rollup_.definition.outputs[output].partials[value_partial]].get();
    return recount(group)[partial].get();
  } catch (SqlFailure& failure) {
    if (failure.is_sql_error())
      name_group_in(failure, db_, rollup_, std::span(identity_of(group)).subspan(1));
    throw;
  }
}

}  // namespace ballpark::sqlite
