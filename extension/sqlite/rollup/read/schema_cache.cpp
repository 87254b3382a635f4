#include "rollup/read/schema_cache.hpp"

#include <algorithm>
#include <charconv>

#include "rollup/schema/group_sql.hpp"
#include "sql/rollup/refusals.hpp"

namespace ballpark::sqlite {
namespace {

// All that open_rollup() and problem_with_schema() depend on. PRAGMA schema_version would not do: a number
// can recur after a rollback, or in another file.
std::string schema_text_of(sqlite3* db, const Rollup& rollup, const StateRow& state) {
  const About& about = rollup.about;
  const std::string& table = rollup.source ? rollup.source->table.name : about.last_names.table;
  const std::string text =
      read_schema(db, about.schema, "group_concat(sql, ';')",
                  "type = 'trigger' OR tbl_name COLLATE NOCASE IN (?, ?, ?, ?, ?)",
                  {about.unquoted_part(parts::about), about.unquoted_part(parts::pending),
                   about.unquoted_part(parts::stored), about.text.source, table})[0][0];
  return text + (trusts_schema(db) ? " trusted" : "") + (state.writers_give_rowids ? " rowids" : "");
}

std::string last_queued_rowid(sqlite3* db, const Rollup& rollup) {
  return run(db, rollup_sql(rollup, "SELECT coalesce(max({queue_rowid}), 0) FROM {queue}"))[0][0];
}

// Copies of one file have the same token. If the same was written to both since, either will do.
void check_copies_agree(sqlite3* db, const CheckedRollup& one, const CheckedRollup& other) {
  const auto queue_of = [](const CheckedRollup& copy) {
    const auto exactly = [](const Column& column) {
      return fill(", quote({name})", {{"name", quoted_name(column.name)}});
    };
    return rollup_sql(*copy.rollup, "SELECT {queue_rowid}, {change}{columns} FROM {queue}",
                      {{"columns", join(copy.rollup->definition.columns, exactly, "")}});
  };
  if (one.health.verdict == Health::Verdict::ready && other.health.verdict == Health::Verdict::ready &&
      !has_rows(db, queue_of(one) + " EXCEPT " + queue_of(other))) {
    return;
  }
  fail(Fault::bad_value, "two attached copies of ", one.rollup->about.name, " cannot be told apart; call ",
       other.rollup->about.suggested_call("rollup_refresh"));
}

}  // namespace

CheckedRollup SchemaCache::check(sqlite3* db, const About& named, const StateRow& state) {
  const std::string key = named.part(parts::view);
  const auto known = rollups_.find(key);
  std::shared_ptr<const Rollup> rollup;
  std::optional<std::string> problem;
  if (known != rollups_.end() &&
      known->second.schema_text == schema_text_of(db, *known->second.rollup, state)) {
    rollup = known->second.rollup;
  } else {
    const auto about = find_about(db, {.schema = named.schema, .name = named.name});
    if (!about) refuse_as_missing("roll-up", named.name);
    rollup = std::make_shared<Rollup>(open_rollup(db, *about));
    problem = problem_with_schema(db, *rollup, state);
    if (!problem) rollups_[key] = {.rollup = rollup, .schema_text = schema_text_of(db, *rollup, state)};
  }
  return {.rollup = rollup, .health = health_of(rollup->about, state, problem)};
}

CheckedRollup SchemaCache::find(sqlite3* db, std::string_view handle) {
  const auto take_word = [&] {
    const std::string_view word = handle.substr(0, handle.find(' '));
    handle.remove_prefix(std::min(word.size() + 1, handle.size()));
    return word;
  };
  const std::string_view token = take_word();
  const std::string_view last_rowid = take_word();

  std::vector<CheckedRollup> copies;
  for (const std::string& schema : schema_names(db)) {
    const About named{.schema = schema, .name = std::string(handle)};
    const auto state = read_state_if_any(db, named);
    if (state && state->token == token) copies.push_back(check(db, named, *state));
  }
  if (copies.size() > 1) {
    std::erase_if(
        copies, [&](const CheckedRollup& copy) { return last_queued_rowid(db, *copy.rollup) != last_rowid; });
  }
  if (copies.empty()) refuse_as_missing("roll-up", handle);
  for (size_t i = 1; i < copies.size(); ++i) check_copies_agree(db, copies[0], copies[i]);
  copies[0].token = token;
  std::from_chars(last_rowid.data(), last_rowid.data() + last_rowid.size(), copies[0].last_queued_rowid);
  return copies[0];
}

}  // namespace ballpark::sqlite
