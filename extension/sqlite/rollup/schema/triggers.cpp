// The triggers copy a row's columns to the queue in plain SQL, so a writer need not load the extension.
//
// The last to be made is the seal, which is on the table `state` and so outlives the source. A trigger that
// follows it in sqlite_schema was dropped and made again, and may have missed writes between. VACUUM and
// dumps keep that order. The seal itself fires when a dump is restored into the roll-up's tables.

#include <algorithm>

#include "rollup/parse/expressions.hpp"
#include "rollup/schema/group_sql.hpp"
#include "rollup/schema/objects.hpp"
#include "rollup/schema/state.hpp"

namespace ballpark::sqlite {
namespace {

constexpr std::array every_trigger{parts::on_insert,     parts::on_update,     parts::on_delete,
                                   parts::before_insert, parts::before_update, parts::seal};

struct SchemaTrigger {
  std::string name;
  std::string table;
  std::string sql;
};

// Oldest first.
std::vector<SchemaTrigger> triggers_in(sqlite3* db, std::string_view schema) {
  std::vector<SchemaTrigger> triggers;
  for (const Row& row : read_schema(db, schema, "name, tbl_name, sql", "type = 'trigger'")) {
    triggers.push_back({.name = row[0], .table = row[1], .sql = row[2]});
  }
  return triggers;
}

bool is_of_a_rollup(const SchemaTrigger& trigger) {
  return std::ranges::any_of(every_trigger, [&](Part suffix) { return trigger.name.ends_with(suffix); });
}

// Whether one write to the table can start another, through a user's trigger or a foreign key's action.
bool can_writes_nest(sqlite3* db, const Table& table) {
  enum Field { on_update = 5, on_delete };
  for (const Row& key : run_pragma(db, table.schema, "foreign_key_list", table.name)) {
    for (const std::string& action : {key[on_update], key[on_delete]}) {
      if (action != "NO ACTION" && action != "RESTRICT") return true;
    }
  }
  return std::ranges::any_of(triggers_in(db, table.schema), [&](const SchemaTrigger& trigger) {
    if (is_of_a_rollup(trigger)) return false;
    const std::vector<Token> tokens = tokens_of(trigger.sql);
    const auto writes_to_table = [&](const Token& verb, const Token& target) {
      return is_one_of(verb, {"into", "update", "rollback", "abort", "replace", "fail", "ignore"}) &&
             lower_case(target.unquoted()) == lower_case(table.name);
    };
    return std::ranges::adjacent_find(tokens, writes_to_table) != tokens.end();
  });
}

// The newest trigger fires first, and RAISE(IGNORE) and RAISE(FAIL) keep the row but skip the older triggers.
bool can_stop_older_triggers(const SchemaTrigger& trigger) {
  const std::vector<Token> tokens = tokens_of(trigger.sql);
  if (!has_keyword(tokens_before(tokens, from_keyword(tokens, {"on"})), "after")) return false;
  for (size_t i = 2; i < tokens.size(); ++i) {
    if (tokens[i - 2].is("raise") && is_one_of(tokens[i], {"ignore", "fail"})) return true;
  }
  return false;
}

// Whether an update of the column can change anything but counts and sums.
bool is_read_outside_sums(const Definition& definition, const Column& column) {
  return reads_column(definition.condition, column) ||
         std::ranges::any_of(definition.keys,
                             [&](const GroupKey& key) { return reads_column(key.expression, column); }) ||
         std::ranges::any_of(definition.outputs, [&](const RollupOutput& output) {
           return !output.rule->can_subtract() && reads_column(output.call, column);
         });
}

class TriggerWriter {
 public:
  TriggerWriter(sqlite3* db, const Rollup& rollup)
      : db_(db), rollup_(rollup), source_(require_source(rollup)) {}

  // Each trigger's text after its name.
  std::map<Part, std::string> triggers(bool writers_give_rowids) {
    if (rollup_.about.kind().follows_removals) {
      if (writers_give_rowids || has_unique_key(db_, source_.table)) {
        add_conflict_triggers();
      } else {
        add_rowid_triggers();
      }
      add(parts::on_delete, "AFTER DELETE", "", queue_row(std::to_string(change::removed), "old"));
      add_update_trigger();
    }
    add(parts::on_insert, "AFTER INSERT", "",
        queue_row(std::to_string(change::inserted), "new") + after_insert_);
    return triggers_;
  }

 private:
  void add(Part part, std::string_view event, std::string_view when, std::string_view body) {
    triggers_[part] =
        fill(when.empty() ? " {event} ON {source} BEGIN {body}END"
                          : " {event} ON {source} WHEN {when} BEGIN {body}END",
             {{"event", event}, {"source", quoted_name(source_.table.name)}, {"when", when}, {"body", body}});
  }

  // Fills {name}, as in the source, and {original_name}, as in the queue.
  std::string for_column(const Column& column, std::string_view pattern) const {
    return fill(pattern, {{"name", quoted_name(source_.names.columns.at(column.name))},
                          {"original_name", quoted_name(column.name)}});
  }

  std::string each_column(std::string_view pattern) const {
    return join(
        rollup_.definition.columns, [&](const Column& column) { return for_column(column, pattern); }, "");
  }

  std::string queue_row(std::string_view kind, const std::string& row) const {
    return fill("INSERT INTO {queue}({change}{columns}) VALUES ({kind}{values}); ",
                {{"queue", rollup_.about.unqualified_part(parts::pending)},
                 {"change", change_column},
                 {"columns", each_column(", {original_name}")},
                 {"kind", kind},
                 {"values", each_column(", " + row + ".{name}")}});
  }

  // A conflicting row is not always deleted: the write may be OR IGNORE, or an upsert. So the row waits in
  // `collisions` for the AFTER trigger, unless a nested write could clear that table first.
  void add_conflict_triggers() {
    const bool is_deferred = !can_writes_nest(db_, source_.table);
    const std::string queue = rollup_.about.unqualified_part(parts::pending);
    const std::string collisions = rollup_.about.unqualified_part(parts::collisions);
    const auto record_rows = [&](const std::string& condition) {
      // With a WHERE clause, DELETE writes no page of an empty table.
      return fill(is_deferred
                      ? "DELETE FROM {collisions} WHERE {change}; INSERT INTO {collisions} SELECT "
                        "{kind}{columns} FROM {source} WHERE {condition}; "
                      : "INSERT INTO {queue} SELECT {kind}{columns} FROM {source} WHERE {condition}; ",
                  {{"collisions", collisions},
                   {"queue", queue},
                   {"change", change_column},
                   {"kind", std::to_string(change::maybe_replaced)},
                   {"columns", each_column(", {name}")},
                   {"source", quoted_name(source_.table.name)},
                   {"condition", condition}});
    };
    add(parts::before_insert, "BEFORE INSERT", "", record_rows(conflicts_with_new_row(db_, source_.table)));
    add(parts::before_update, "BEFORE UPDATE", "",
        record_rows(conflicts_with_updated_row(db_, source_.table)));
    if (!is_deferred) return;
    after_insert_ = after_update_ =
        fill("INSERT INTO {queue} SELECT * FROM {collisions} WHERE {change}; ",
             {{"queue", queue}, {"collisions", collisions}, {"change", change_column}});
    update_has_conflicts_ = fill("EXISTS (SELECT 1 FROM {collisions})", {{"collisions", collisions}});
  }

  // Before an insert, new.rowid is -1 unless the writer gave one. After it, -1 is one that the writer gave.
  void add_rowid_triggers() {
    const auto sql = [&](std::string_view pattern) {
      return fill(pattern, {{"rowid", name_of_rowid(source_.table.columns)},
                            {"state", rollup_.about.unqualified_part(parts::state)}});
    };
    const std::string report = sql("UPDATE {state} SET writers_give_rowids = 1; ");
    add(parts::before_insert, "BEFORE INSERT", sql("new.{rowid} <> -1"), report);
    add(parts::before_update, "BEFORE UPDATE", sql("new.{rowid} <> old.{rowid}"), report);
    after_insert_ = sql("UPDATE {state} SET writers_give_rowids = 1 WHERE new.{rowid} = -1; ");
  }

  void add_update_trigger() {
    std::string any_differs = update_has_conflicts_;
    std::string more_than_sums_differs = "0";
    for (const Column& column : rollup_.definition.columns) {
      const std::string differs = for_column(
          column,
          " OR old.{name} IS NOT new.{name} COLLATE BINARY OR typeof(old.{name}) <> typeof(new.{name})");
      any_differs += differs;
      if (is_read_outside_sums(rollup_.definition, column)) more_than_sums_differs += differs;
    }
    const auto kind = [&](int if_more, int if_not) {
      return fill("CASE WHEN {differs} THEN {if_more} ELSE {if_not} END",
                  {{"differs", more_than_sums_differs},
                   {"if_more", std::to_string(if_more)},
                   {"if_not", std::to_string(if_not)}});
    };
    add(parts::on_update, "AFTER UPDATE", any_differs,
        queue_row(kind(change::removed, change::old_addends), "old") +
            queue_row(kind(change::updated, change::new_addends), "new") + after_update_);
  }

  sqlite3* db_;
  const Rollup& rollup_;
  const SourceTable& source_;
  std::map<Part, std::string> triggers_;
  // What the search for collisions adds to the AFTER triggers.
  std::string after_insert_;
  std::string after_update_;
  std::string update_has_conflicts_ = "0";
};

}  // namespace

void write_triggers(sqlite3* db, const Rollup& rollup, bool writers_give_rowids) {
  const About& about = rollup.about;
  drop_triggers(db, about);
  if (rollup.source) {
    for (const auto& [part, text] : TriggerWriter(db, rollup).triggers(writers_give_rowids)) {
      run(db, "CREATE TRIGGER " + about.part(part) + text);
    }
  }
  run(db,
      fill("CREATE TRIGGER {seal} AFTER INSERT ON {state} BEGIN UPDATE {state} SET status = {restored}; END",
           {{"seal", about.part(parts::seal)},
            {"state", about.unqualified_part(parts::state)},
            {"restored", quoted_text(status::restored)}}));
}

void drop_triggers(sqlite3* db, const About& about) {
  for (const Part part : every_trigger) run(db, "DROP TRIGGER IF EXISTS " + about.part(part));
}

std::optional<std::string> problem_with_triggers(sqlite3* db, const Rollup& rollup,
                                                 bool writers_give_rowids) {
  const About& about = rollup.about;
  const std::string& source = rollup.source->table.name;
  const std::vector<SchemaTrigger> triggers = triggers_in(db, about.schema);
  const auto find = [&](Part part) {
    return std::ranges::find(triggers, about.unquoted_part(part), &SchemaTrigger::name);
  };
  const auto seal = find(parts::seal);
  if (seal == triggers.end())
    return fill("the trigger {name} was dropped", {{"name", about.unquoted_part(parts::seal)}});
  for (const auto& [part, text] : TriggerWriter(db, rollup).triggers(writers_give_rowids)) {
    const auto found = find(part);
    if (found == triggers.end() || found > seal) {
      return fill("the trigger {name} was dropped, alone or with its table",
                  {{"name", about.unquoted_part(part)}});
    }
    if (!is_same_sql(found->sql, "CREATE TRIGGER " + about.unqualified_part(part) + text)) {
      return fill("its triggers no longer fit {source}, or the way that it is written", {{"source", source}});
    }
  }
  for (auto later = seal; later != triggers.end(); ++later) {
    if (lower_case(later->table) == lower_case(source) && can_stop_older_triggers(*later)) {
      return fill("the newer trigger {name} can stop its own", {{"name", later->name}});
    }
  }
  return {};
}

}  // namespace ballpark::sqlite
