// rollup_create and its relatives, as SQL calls them.

#include "rollup/api/layout_1.hpp"
#include "rollup/api/report.hpp"
#include "rollup/database/connection.hpp"
#include "rollup/parse/definition.hpp"
#include "rollup/read/read.hpp"
#include "rollup/schema/state.hpp"
#include "rollup/schema/storage.hpp"
#include "rollup/schema/view.hpp"
#include "rollup/upkeep/upkeep.hpp"
#include "sql/rollup/refusals.hpp"

namespace ballpark::sqlite {
namespace {

using namespace rollup;

std::string text_argument(sqlite3_value* value, std::string_view name) {
  const auto text = read_text(value);
  if (!text) fail(Fault::bad_parameter, name, " must not be NULL");
  if (text->find('\0') != std::string_view::npos) fail(Fault::bad_parameter, name, " must not hold a NUL");
  return std::string(*text);
}

bool flag_argument(CallArguments values, size_t place, std::string_view name, bool if_absent) {
  if (place >= values.size()) return if_absent;
  const std::string given = text_argument(values[place], name);
  if (given != "0" && given != "1") fail(Fault::bad_parameter, name, " must be true or false, not ", given);
  return given == "1";
}

QualifiedName name_argument(CallArguments values) {
  return read_name(text_argument(values[0], "name"), false);
}

About existing_about(sqlite3* db, const QualifiedName& name) {
  const auto found = find_about(db, name);
  if (!found) refuse_as_missing("roll-up", name.schema.empty() ? name.name : name.schema + '.' + name.name);
  return *found;
}

// Moves it to the current layout first, if need be.
Rollup upgraded_rollup(sqlite3* db, Transaction& transaction, const QualifiedName& name) {
  const About about = existing_about(db, name);
  if (about.layout == current_layout) return open_rollup(db, about);
  if (!try_upgrade(db, transaction, about)) {
    throw SqlFailure{
        .code = SQLITE_LOCKED,
        .message =
            about.name +
            " has release 1.1's layout, which cannot change while a statement reads the database; call " +
            about.call_of("rollup_refresh") + " by itself first"};
  }
  return open_rollup(db, existing_about(db, name));
}

// A source named with no schema is looked for beside the roll-up first.
Table source_table(sqlite3* db, const QualifiedName& source, std::string_view rollup_schema) {
  const bool is_beside = source.schema.empty() && find_entry(db, rollup_schema, source.name);
  Table table = read_table(db, is_beside ? rollup_schema : source.schema, source.name);
  if (!rollup_schema.empty() && lower_case(rollup_schema) != lower_case(table.schema)) {
    fail(Fault::bad_parameter, "a roll-up must be in the database of its source, ", table.schema);
  }
  return table;
}

// `about` has the name as it was given, and the definition.
void create_rollup(sqlite3_context* context, About about, const QualifiedName& source, bool waits) {
  sqlite3* const db = sqlite3_context_db_handle(context);
  check_name(about.name);
  Transaction transaction(db);
  Table table = source_table(db, source, about.schema);
  about.schema = table.schema;
  if (find_entry(db, about.schema, about.name)) fail(Fault::bad_parameter, about.name, " already exists");
  const Rollup rollup = plan_rollup(db, about, std::move(table));
  // What is left of one whose view was dropped by hand.
  if (find_entry(db, about.schema, about.unquoted_part(parts::about))) drop_parts(db, transaction, about);
  create_parts(db, transaction, rollup);
  if (waits) count_source(db, rollup);
  write_state(db, about, waits ? status::ready : status::building);
  transaction.commit();
  set_text_result(context, about.name);
}

void create_from_query(sqlite3_context* context, Host& /*host*/, CallArguments values) {
  const QualifiedName name = name_argument(values);
  const About about{
      .schema = name.schema, .name = name.name, .text = {.query = text_argument(values[1], "query")}};
  create_rollup(context, about, clauses_of(about.text.query).table, flag_argument(values, 2, "wait", true));
}

void create_from_lists(sqlite3_context* context, Host& /*host*/, CallArguments values) {
  const QualifiedName name = name_argument(values);
  const std::string source_text = text_argument(values[1], "source");
  QualifiedName source = read_name(source_text, false);
  if (!find_entry(sqlite3_context_db_handle(context), source.schema, source.name))
    source = {.schema = "", .name = source_text};
  const About about{
      .schema = name.schema,
      .name = name.name,
      .text = {.keys = text_argument(values[2], "keys"), .sketches = text_argument(values[3], "sketches")},
      .keeps_history = flag_argument(values, 4, "keep_history", false)};
  create_rollup(context, about, source, true);
}

void replace_definition(sqlite3_context* context, Host& /*host*/, CallArguments values) {
  sqlite3* const db = sqlite3_context_db_handle(context);
  const std::string query = text_argument(values[1], "query");
  const bool waits = flag_argument(values, 2, "wait", true);
  Transaction transaction(db);
  const Rollup old = upgraded_rollup(db, transaction, name_argument(values));
  const About about{.schema = old.about.schema,
                    .name = old.about.name,
                    .text = {.query = query},
                    .keeps_history = old.about.keeps_history};
  replace_rollup(db, transaction, old,
                 plan_rollup(db, about, source_table(db, clauses_of(query).table, about.schema)), waits);
  transaction.commit();
  set_text_result(context, about.name);
}

// Returns the name as the schema spells it.
std::string refresh_or_rebuild(sqlite3* db, const QualifiedName& name, decltype(refresh_rollup) action) {
  Transaction transaction(db);
  const About about = existing_about(db, name);
  if (about.layout == current_layout) {
    action(db, transaction, open_rollup(db, about));
  } else if (action == refresh_rollup && has_insert_trigger(db, about) &&
             !try_upgrade(db, transaction, about)) {
    refresh_in_old_layout(db, about);
  } else {
    action(db, transaction, upgraded_rollup(db, transaction, name));
  }
  transaction.commit();
  return about.name;
}

template <decltype(refresh_rollup) action>
void bring_up_to_date(sqlite3_context* context, Host& /*host*/, CallArguments values) {
  set_text_result(context,
                  refresh_or_rebuild(sqlite3_context_db_handle(context), name_argument(values), action));
}

bool is_read_only(sqlite3* db, const std::string& schema) {
  return sqlite3_db_readonly(db, schema.c_str()) == 1 || select_integer(db, "PRAGMA query_only") == 1;
}

// Takes no write lock unless there is work. One that only its owner can mend is left for rollup_list to show.
bool refresh_if_needed(sqlite3* db, const QualifiedName& name) {
  const About about = existing_about(db, name);
  const Rollup rollup = open_rollup(db, about);
  if (problem_with_source(rollup) && (rollup.source || !about.keeps_history)) return false;
  const bool is_current = about.layout == current_layout;
  if (!(is_current ? needs_refresh(db, rollup) : needs_refresh_in_old_layout(db, about))) {
    // An older release's roll-up is right as it is, so to renew it is not work that must be done.
    if ((is_current && !has_view_of_1_2(db, about)) || is_read_only(db, about.schema)) return false;
  }
  refresh_or_rebuild(db, name, refresh_rollup);
  return true;
}

// One that fails does not keep the others from their refresh; its error comes last.
void refresh_all(sqlite3_context* context, Host& /*host*/, CallArguments /*values*/) {
  sqlite3* const db = sqlite3_context_db_handle(context);
  int64_t refreshed = 0;
  std::optional<SqlFailure> first_failure;
  for (const QualifiedName& name : names_of_rollups(db)) {
    const auto note = [&](int code, const std::string& message) {
      if (!first_failure) first_failure = {.code = code, .message = name.name + ": " + message};
    };
    try {
      const auto error = mistake_or_refusal_of([&] { refreshed += refresh_if_needed(db, name) ? 1 : 0; });
      if (error) note(SQLITE_ERROR, *error);
    } catch (const SqlFailure& failure) {
      // Another of the attached databases may be writable.
      if ((failure.code & 0xff) != SQLITE_READONLY) throw;
      note(failure.code, failure.message);
    }
  }
  if (first_failure) throw SqlFailure(*first_failure);
  sqlite3_result_int64(context, refreshed);
}

template <decltype(keep_groups) action>
void change_keeping(sqlite3_context* context, Host& /*host*/, CallArguments values) {
  sqlite3* const db = sqlite3_context_db_handle(context);
  const QualifiedName name = name_argument(values);
  const std::string condition = text_argument(values[1], "condition");
  Transaction transaction(db);
  if (action == keep_groups) refresh_rollup(db, transaction, upgraded_rollup(db, transaction, name));
  const int64_t groups = action(db, upgraded_rollup(db, transaction, name), condition);
  transaction.commit();
  sqlite3_result_int64(context, groups);
}

// Reads no definition, so that a broken roll-up can be dropped too.
void drop_rollup(sqlite3_context* context, Host& /*host*/, CallArguments values) {
  sqlite3* const db = sqlite3_context_db_handle(context);
  const QualifiedName name = name_argument(values);
  Transaction transaction(db);
  const auto entry = find_entry(db, name.schema, name.name + std::string(parts::about));
  if (!entry) refuse_as_missing("roll-up", text_argument(values[0], "name"));
  const About about{.schema = entry->schema, .name = entry->name.substr(0, name.name.size())};
  drop_parts(db, transaction, about);
  transaction.commit();
  set_text_result(context, about.name);
}

void give_info(sqlite3_context* context, Host& host, CallArguments values) {
  sqlite3* const db = sqlite3_context_db_handle(context);
  set_result(context, describe_rollup(host, db, existing_about(db, name_argument(values))));
}

void check_against_source(sqlite3_context* context, Host& host, CallArguments values) {
  sqlite3* const db = sqlite3_context_db_handle(context);
  sqlite3_result_int64(context, count_wrong_groups(host, db, existing_about(db, name_argument(values))));
}

struct RollupFunction {
  const char* name;
  int arguments;
  void (*run)(sqlite3_context*, Host&, CallArguments);
};

constexpr auto rollup_functions =
    std::to_array<RollupFunction>({{"rollup_create", 2, create_from_query},
                                   {"rollup_create", 3, create_from_query},
                                   {"rollup_create", 4, create_from_lists},
                                   {"rollup_create", 5, create_from_lists},
                                   {"rollup_replace", 2, replace_definition},
                                   {"rollup_replace", 3, replace_definition},
                                   {"rollup_refresh", 0, refresh_all},
                                   {"rollup_refresh", 1, bring_up_to_date<refresh_rollup>},
                                   {"rollup_rebuild", 1, bring_up_to_date<rebuild_rollup>},
                                   {"rollup_keep", 2, change_keeping<keep_groups>},
                                   {"rollup_forget", 2, change_keeping<forget_groups>},
                                   {"rollup_drop", 1, drop_rollup},
                                   {"rollup_check", 1, check_against_source},
                                   {"rollup_info", 1, give_info}});

void call_rollup_function(sqlite3_context* context, int count, sqlite3_value** values) {
  const RollupFunction& function = *static_cast<const RollupFunction*>(sqlite3_user_data(context));
  guarded_with_sql(context, function.name, [&](Host& host) {
    function.run(context, host, {values, static_cast<size_t>(count)});
  });
}

}  // namespace

int register_rollups(sqlite3* db) {
  for (const RollupFunction& function : rollup_functions) {
    // They change the database, so a view or a trigger in a stranger's file must not call them.
    const int flags = (function_flags(ResultType::json, false) & ~SQLITE_INNOCUOUS) | SQLITE_DIRECTONLY;
    const int status = sqlite3_create_function(db, function.name, function.arguments, flags,
                                               const_cast<RollupFunction*>(&function), call_rollup_function,
                                               nullptr, nullptr);
    if (status != SQLITE_OK) return status;
  }
  const int status = register_reading(db);
  return status == SQLITE_OK ? register_rollup_list(db) : status;
}

}  // namespace ballpark::sqlite
