// rollup_create and its relatives, as SQL calls them.

#include "rollup/api/api.hpp"
#include "rollup/read/read.hpp"
#include "rollup/schema/group_sql.hpp"
#include "rollup/schema/objects.hpp"
#include "rollup/upkeep/upkeep.hpp"
#include "sql/rollup/refusals.hpp"

namespace ballpark::sqlite {
namespace {

std::string text_argument(sqlite3_value* value, std::string_view name) {
  const auto text = read_text(value);
  if (!text) fail(Fault::bad_parameter, name, " must not be NULL");
  if (text->find('\0') != std::string_view::npos) fail(Fault::bad_parameter, name, " must not hold a NUL");
  return std::string(*text);
}

bool flag_argument(CallArguments values, size_t position, std::string_view name, bool if_absent) {
  if (position >= values.size()) return if_absent;
  const std::string given = text_argument(values[position], name);
  if (given != "0" && given != "1") fail(Fault::bad_parameter, name, " must be true or false, not ", given);
  return given == "1";
}

QualifiedName name_argument(CallArguments values) {
  return read_name(text_argument(values[0], "name"), false);
}

std::unique_ptr<NamedRollup> existing_rollup(sqlite3* db, const QualifiedName& name) {
  auto found = find_rollup(db, name);
  if (!found) refuse_as_missing("roll-up", name.schema.empty() ? name.name : name.schema + '.' + name.name);
  return found;
}

// An unqualified source is looked for in the roll-up's own database first.
Table source_table(sqlite3* db, const QualifiedName& source, std::string_view rollup_schema) {
  const bool is_in_same_database =
      source.schema.empty() && find_table_or_view(db, rollup_schema, source.name);
  Table table = read_table(db, is_in_same_database ? rollup_schema : source.schema, source.name);
  if (!rollup_schema.empty() && lower_case(rollup_schema) != lower_case(table.schema)) {
    fail(Fault::bad_parameter, "a roll-up must be in the database of its source, ", table.schema);
  }
  return table;
}

// `about` has the name as it was given, and the definition.
void create_rollup(sqlite3_context* context, sqlite3* db, About about, const QualifiedName& source,
                   bool wait) {
  check_name(about.name);
  Transaction transaction(db);
  Table table = source_table(db, source, about.schema);
  about.schema = table.schema;
  if (find_table_or_view(db, about.schema, about.name))
    fail(Fault::bad_parameter, about.name, " already exists");
  const Rollup rollup = define_rollup(db, about, std::move(table));
  // Drop the remains of a roll-up of this name whose view was dropped by hand.
  if (find_table_or_view(db, about.schema, about.unquoted_part(parts::about)))
    drop_parts(db, transaction, about);
  create_parts(db, transaction, rollup);
  if (wait) count_source(db, rollup);
  write_state(db, about, wait ? status::ready : status::building);
  transaction.commit();
  set_text_result(context, about.name);
}

void create_from_query(sqlite3_context* context, Host& /*host*/, sqlite3* db, CallArguments values) {
  const QualifiedName name = name_argument(values);
  const About about{
      .schema = name.schema, .name = name.name, .text = {.query = text_argument(values[1], "query")}};
  create_rollup(context, db, about, clauses_of(about.text.query).table,
                flag_argument(values, 2, "wait", true));
}

void create_from_lists(sqlite3_context* context, Host& /*host*/, sqlite3* db, CallArguments values) {
  const QualifiedName name = name_argument(values);
  const std::string source_text = text_argument(values[1], "source");
  QualifiedName source = read_name(source_text, false);
  if (!find_table_or_view(db, source.schema, source.name)) source = {.schema = "", .name = source_text};
  const About about{
      .schema = name.schema,
      .name = name.name,
      .text = {.keys = text_argument(values[2], "keys"), .sketches = text_argument(values[3], "sketches")},
      .keeps_history = flag_argument(values, 4, "keep_history", false)};
  create_rollup(context, db, about, source, true);
}

void replace_query(sqlite3_context* context, Host& /*host*/, sqlite3* db, CallArguments values) {
  const std::string query = text_argument(values[1], "query");
  const bool wait = flag_argument(values, 2, "wait", true);
  Transaction transaction(db);
  const Rollup old = existing_rollup(db, name_argument(values))->open_for_upkeep(transaction);
  const About about{.schema = old.about.schema,
                    .name = old.about.name,
                    .text = {.query = query},
                    .keeps_history = old.about.keeps_history};
  upkeep_of(about).replace(db, transaction, old,
                           define_rollup(db, about, source_table(db, clauses_of(query).table, about.schema)),
                           wait);
  transaction.commit();
  set_text_result(context, about.name);
}

// Returns the name as the schema spells it.
std::string refresh_in_transaction(sqlite3* db, const QualifiedName& name) {
  Transaction transaction(db);
  const auto named = existing_rollup(db, name);
  named->refresh(transaction);
  transaction.commit();
  return named->about().name;
}

void refresh_one(sqlite3_context* context, Host& /*host*/, sqlite3* db, CallArguments values) {
  set_text_result(context, refresh_in_transaction(db, name_argument(values)));
}

void rebuild_one(sqlite3_context* context, Host& /*host*/, sqlite3* db, CallArguments values) {
  const QualifiedName name = name_argument(values);
  Transaction transaction(db);
  const Rollup rollup = existing_rollup(db, name)->open_for_upkeep(transaction);
  upkeep_of(rollup.about).rebuild(db, transaction, rollup);
  transaction.commit();
  set_text_result(context, rollup.about.name);
}

// Takes no write lock unless there is work. A missing source or column is left for rollup_list to report.
bool refresh_if_needed(sqlite3* db, const QualifiedName& name) {
  const auto named = existing_rollup(db, name);
  const Rollup rollup = named->open();
  if (problem_with_source(rollup) && !rollup.has_outlived_source()) return false;
  if (!named->is_worth_refreshing(rollup)) return false;
  refresh_in_transaction(db, name);
  return true;
}

// If one roll-up fails, the others are still refreshed, and the first error is raised at the end.
void refresh_all(sqlite3_context* context, Host& /*host*/, sqlite3* db, CallArguments /*values*/) {
  int64_t refreshed = 0;
  std::optional<SqlFailure> first_failure;
  for (const QualifiedName& name : names_of_rollups(db)) {
    const auto note = [&](int code, const std::string& message) {
      if (!first_failure) first_failure = {.code = code, .message = name.name + ": " + message};
    };
    try {
      const auto error = catch_any_error([&] { refreshed += refresh_if_needed(db, name) ? 1 : 0; });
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

template <bool keeps>
void keep_or_forget(sqlite3_context* context, Host& /*host*/, sqlite3* db, CallArguments values) {
  const QualifiedName name = name_argument(values);
  const std::string condition = text_argument(values[1], "condition");
  Transaction transaction(db);
  const auto open = [&] { return existing_rollup(db, name)->open_for_upkeep(transaction); };
  const Rollup rollup = open();
  if (keeps) upkeep_of(rollup.about).refresh(db, transaction, rollup);
  // A refresh may have changed the columns' types.
  const int64_t groups =
      keeps ? keep_groups(db, open(), condition) : upkeep_of(rollup.about).forget(db, rollup, condition);
  transaction.commit();
  sqlite3_result_int64(context, groups);
}

// Reads no definition, so that a broken roll-up can be dropped too.
void drop_rollup(sqlite3_context* context, Host& /*host*/, sqlite3* db, CallArguments values) {
  const QualifiedName name = name_argument(values);
  Transaction transaction(db);
  const auto entry = find_table_or_view(db, name.schema, name.name + std::string(parts::about));
  if (!entry) refuse_as_missing("roll-up", text_argument(values[0], "name"));
  const About about{.schema = entry->schema, .name = entry->name.substr(0, name.name.size())};
  drop_parts(db, transaction, about);
  transaction.commit();
  set_text_result(context, about.name);
}

void get_info(sqlite3_context* context, Host& host, sqlite3* db, CallArguments values) {
  set_result(context, describe_rollup(host, db, *existing_rollup(db, name_argument(values))));
}

void check_against_source(sqlite3_context* context, Host& host, sqlite3* db, CallArguments values) {
  const auto named = existing_rollup(db, name_argument(values));
  if (!named->about().kind().can_count_source) refuse_to_check_history(named->about().name);
  // While this statement is unfinished, all the others read one snapshot.
  PreparedQuery snapshot(db, "SELECT count(*) FROM " + name_of(named->about().schema, "sqlite_master"));
  snapshot.next_row();
  const Rollup rollup = named->open();
  require_source(rollup);
  sqlite3_result_int64(context, named->check(host, rollup));
}

struct RollupFunction {
  const char* name;
  int arguments;
  void (*run)(sqlite3_context*, Host&, sqlite3*, CallArguments);
};

constexpr auto rollup_functions = std::to_array<RollupFunction>({{"rollup_create", 2, create_from_query},
                                                                 {"rollup_create", 3, create_from_query},
                                                                 {"rollup_create", 4, create_from_lists},
                                                                 {"rollup_create", 5, create_from_lists},
                                                                 {"rollup_replace", 2, replace_query},
                                                                 {"rollup_replace", 3, replace_query},
                                                                 {"rollup_refresh", 0, refresh_all},
                                                                 {"rollup_refresh", 1, refresh_one},
                                                                 {"rollup_rebuild", 1, rebuild_one},
                                                                 {"rollup_keep", 2, keep_or_forget<true>},
                                                                 {"rollup_forget", 2, keep_or_forget<false>},
                                                                 {"rollup_drop", 1, drop_rollup},
                                                                 {"rollup_check", 1, check_against_source},
                                                                 {"rollup_info", 1, get_info}});

void call_rollup_function(sqlite3_context* context, int count, sqlite3_value** values) {
  const RollupFunction& function = *static_cast<const RollupFunction*>(sqlite3_user_data(context));
  guarded_with_sql(context, function.name, [&](Host& host) {
    function.run(context, host, sqlite3_context_db_handle(context), {values, static_cast<size_t>(count)});
  });
}

}  // namespace

std::unique_ptr<NamedRollup> find_rollup(sqlite3* db, const QualifiedName& name) {
  const auto about = find_about(db, name);
  return about ? std::make_unique<NamedRollup>(db, *about) : find_layout_1_rollup(db, name);
}

void NamedRollup::refresh(Transaction& transaction) const {
  upkeep_of(about_).refresh(db_, transaction, open_for_upkeep(transaction));
}

// Release 1.2's view gives the right rows, so it is no error that a read-only database keeps it.
bool NamedRollup::is_worth_refreshing(const Rollup& rollup) const {
  return needs_refresh(db_, rollup) || (has_view_of_1_2(db_, about_) && !is_read_only(db_, about_.schema));
}

// A read that counts the source is right.
int64_t NamedRollup::check(Host& host, const Rollup& rollup) const {
  if (health(rollup).verdict != Health::Verdict::ready || !can_evaluate_queued_keys(db_, rollup)) return 0;
  return count_wrong_groups(host, db_, rollup, PartialsFrom::stored_and_queue);
}

int register_rollups(sqlite3* db) {
  for (const RollupFunction& function : rollup_functions) {
    // They change the database, so a view or a trigger in an untrusted file must not call them.
    const int flags = (function_flags(ResultType::json, false) & ~SQLITE_INNOCUOUS) | SQLITE_DIRECTONLY;
    const int status = sqlite3_create_function(db, function.name, function.arguments, flags,
                                               const_cast<RollupFunction*>(&function), call_rollup_function,
                                               nullptr, nullptr);
    if (status != SQLITE_OK) return status;
  }
  const int status = register_view_function(db);
  return status == SQLITE_OK ? register_rollup_list(db) : status;
}

}  // namespace ballpark::sqlite
