// rollup_create and its relatives, as SQL calls them.

#include "storage.hpp"

namespace ballpark::sqlite {
namespace {

using namespace rollup;
using Values = std::span<sqlite3_value* const>;

std::string text_argument(sqlite3_value* value, std::string_view name) {
  const auto text = read_text(value);
  if (!text) fail(Fault::bad_parameter, name, " must not be NULL");
  if (text->find('\0') != std::string_view::npos) fail(Fault::bad_parameter, name, " must not hold a NUL");
  return std::string(*text);
}

bool keeps_history(Values values) {
  if (values.size() < 5) return false;
  const std::string given = text_argument(values[4], "keep_history");
  if (given != "0" && given != "1") {
    fail(Fault::bad_parameter, "keep_history must be true or false, not ", std::string_view(given));
  }
  return given == "1";
}

About existing_rollup(sqlite3* db, Values values) {
  const std::string name = text_argument(values[0], "name");
  const auto found = find_rollup(db, read_name(name, false));
  if (!found) refuse_as_missing("roll-up", name);
  return *found;
}

Table source_table(sqlite3* db, const std::string& text) {
  const QualifiedName name = read_name(text, false);
  return find_entry(db, name.schema, name.name) ? read_table(db, name.schema, name.name)
                                                : read_table(db, "", text);
}

void answer_with_name(sqlite3_context* context, const About& about) {
  sqlite3_result_text64(context, about.name.data(), about.name.size(), SQLITE_TRANSIENT, SQLITE_UTF8);
}

void create(sqlite3_context* context, Host& /*host*/, Values values) {
  sqlite3* const db = sqlite3_context_db_handle(context);
  const QualifiedName name = read_name(text_argument(values[0], "name"), false);
  check_name(name.name);
  Transaction transaction(db);
  const Table source = source_table(db, text_argument(values[1], "source"));
  if (!name.schema.empty() && lower_case(name.schema) != lower_case(source.schema)) {
    fail(Fault::bad_parameter, "a roll-up must be in the database of its source, ",
         std::string_view(source.schema));
  }
  if (find_entry(db, source.schema, name.name)) {
    fail(Fault::bad_parameter, std::string_view(name.name), " already exists");
  }
  if (const auto leftovers = find_rollup(db, {source.schema, name.name})) {
    transaction.allow_dropping_tables();
    drop_rollup(db, *leftovers);
  }
  const About about{source.schema,
                    name.name,
                    source.name,
                    text_argument(values[2], "keys"),
                    text_argument(values[3], "sketches"),
                    keeps_history(values)};
  create_rollup(db, about, source);
  transaction.commit();
  answer_with_name(context, about);
}

template <void (*action)(sqlite3*, const About&)>
void change(sqlite3_context* context, Host& /*host*/, Values values) {
  sqlite3* const db = sqlite3_context_db_handle(context);
  Transaction transaction(db);
  const About about = existing_rollup(db, values);
  if (action == drop_rollup) transaction.allow_dropping_tables();
  action(db, about);
  transaction.commit();
  answer_with_name(context, about);
}

void info(sqlite3_context* context, Host& host, Values values) {
  sqlite3* const db = sqlite3_context_db_handle(context);
  set_result(context, describe_rollup(host, db, existing_rollup(db, values)));
}

struct Function {
  const char* name;
  int arguments;
  void (*run)(sqlite3_context*, Host&, Values);
};

constexpr auto functions = std::to_array<Function>({{"rollup_create", 4, create},
                                                    {"rollup_create", 5, create},
                                                    {"rollup_refresh", 1, change<refresh_rollup>},
                                                    {"rollup_rebuild", 1, change<rebuild_rollup>},
                                                    {"rollup_drop", 1, change<drop_rollup>},
                                                    {"rollup_info", 1, info}});

void call(sqlite3_context* context, int count, sqlite3_value** values) {
  const Function& function = *static_cast<const Function*>(sqlite3_user_data(context));
  guarded(context, function.name, [&](Host& host) {
    try {
      function.run(context, host, {values, static_cast<size_t>(count)});
    } catch (const SqlFailure& failure) {
      report(context, function.name, Error(Fault::bad_value, std::string_view(failure.message)));
      sqlite3_result_error_code(context, failure.code);
    }
  });
}

}  // namespace

int register_rollups(sqlite3* db) {
  for (const Function& function : functions) {
    // They run SQL, so a view or a trigger in a stranger's file must not call them.
    const int flags = (function_flags(ResultType::json, false) & ~SQLITE_INNOCUOUS) | SQLITE_DIRECTONLY;
    const int status = sqlite3_create_function(db, function.name, function.arguments, flags,
                                               const_cast<Function*>(&function), call, nullptr, nullptr);
    if (status != SQLITE_OK) return status;
  }
  return SQLITE_OK;
}

}  // namespace ballpark::sqlite
