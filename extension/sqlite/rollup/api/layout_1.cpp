// Layout 1, of release 1.1. Its roll-ups are plain views and triggers, which go on working with no code of
// ours. `about` is a table, there is no state table, and the table `marks` lists the groups to count again.
// The first function that changes one moves it to the current layout.

#include "rollup/api/api.hpp"
#include "rollup/read/read.hpp"
#include "rollup/schema/group_sql.hpp"
#include "rollup/schema/objects.hpp"

namespace ballpark::sqlite {
namespace {

// It follows renames through a view: CREATE VIEW v(original names) AS SELECT source.name FROM table.
SourceNames names_in_source_view(sqlite3* db, const About& about) {
  SourceNames found{.table = about.text.source, .columns = {}};
  const auto view = find_table_or_view(db, about.schema, about.unquoted_part(parts::source));
  if (!view) return found;
  const std::vector<Token> tokens = tokens_of(view->sql);
  const auto [list, select] = first_parentheses(tokens);
  const std::vector<Tokens> original_names = split_at_commas(list);
  auto original_name = original_names.begin();
  for (size_t i = 1; i < select.size(); ++i) {
    if (select[i - 1].is("from")) found.table = select[i].unquoted();
    if (select[i - 1].is(".") && original_name != original_names.end()) {
      found.columns[(original_name++)->front().unquoted()] = select[i].unquoted();
    }
  }
  return found;
}

// False, with nothing changed, while another statement reads the database: SQLite then drops no table. Only a
// history's groups are copied. Another roll-up may have been stale unnoticed, so it is counted again.
bool try_upgrade(sqlite3* db, Transaction& transaction, const Rollup& old) {
  const About& about = old.about;
  const Rollup next = with_current_types(db, old);
  const bool may_have_missed =
      old.source && !find_insert_trigger(db, about) && has_rows(db, "SELECT 1 FROM " + source_rows(old));
  try {
    transaction.drop_table(about.part(parts::marks));
  } catch (const SqlFailure& failure) {
    if (failure.code != SQLITE_LOCKED) throw;
    return false;
  }
  if (!about.keeps_history) {
    replace_parts(db, transaction, next, "");
    write_state(db, about, status::building);
    return true;
  }
  const auto with_leading_comma = [](const Column& column) { return ", " + quoted_name(column.name); };
  replace_parts(db, transaction, next, "SELECT 1, NULL, * FROM " + about.part(parts::stored),
                rollup_sql(next, "SELECT {inserted}{columns} FROM {queue}",
                           {{"inserted", std::to_string(change::inserted)},
                            {"columns", join(next.definition.columns, with_leading_comma, "")}}));
  write_state(db, about, may_have_missed ? status::missed : status::ready);
  return true;
}

// Inserts the view's rows into `stored` before it deletes the old ones, which the view reads.
void refresh_without_upgrade(sqlite3* db, const About& about) {
  const std::string stored = about.part(parts::stored);
  const std::string last_old_row = run(db, "SELECT coalesce(max(_rowid_), 0) FROM " + stored)[0][0];
  run(db, fill("INSERT INTO {stored} SELECT {hidden_key}* FROM {view}",
               {{"stored", stored},
                {"hidden_key", tokens_of(about.text.keys).empty() ? "0, " : ""},
                {"view", about.part(parts::view)}}));
  run(db, fill("DELETE FROM {stored} WHERE _rowid_ <= {last}", {{"stored", stored}, {"last", last_old_row}}));
  for (const Part part : {parts::pending, parts::marks}) run(db, "DELETE FROM " + about.part(part));
}

class Layout1Rollup final : public NamedRollup {
 public:
  using NamedRollup::NamedRollup;

  Rollup open() const override {
    SourceNames names = about_.last_names;
    if (const auto trigger = find_insert_trigger(db_, about_)) names.table = (*trigger)[0];
    return open_rollup(db_, about_, names);
  }

  Rollup open_for_upkeep(Transaction& transaction) const override {
    if (try_upgrade(db_, transaction, open())) return upgraded()->open();
    throw SqlFailure{
        .code = SQLITE_LOCKED,
        .message = fill("{name} has release 1.1's layout, which cannot change while a statement reads the "
                        "database; call {refresh} by itself first",
                        {{"name", about_.name}, {"refresh", about_.suggested_call("rollup_refresh")}})};
  }

  void refresh(Transaction& transaction) const override {
    if (!has_triggers()) return NamedRollup::refresh(transaction);
    if (try_upgrade(db_, transaction, open())) return upgraded()->refresh(transaction);
    refresh_without_upgrade(db_, about_);
  }

  bool is_worth_refreshing(const Rollup& /*rollup*/) const override {
    return !is_read_only(db_, about_.schema) || count_pending() > 0 ||
           (!about_.keeps_history && !has_triggers());
  }

  // Its view does its own merging.
  int64_t check(Host& host, const Rollup& rollup) const override {
    return count_wrong_groups(host, db_, rollup, PartialsFrom::view_columns);
  }

  Health health(const Rollup& rollup) const override {
    if (has_triggers() || rollup.has_outlived_source()) return {.verdict = Health::Verdict::ready};
    return {.verdict = Health::Verdict::stale,
            .problem = problem_with_source(rollup).value_or("its triggers were dropped; call " +
                                                            about_.suggested_call("rollup_rebuild"))};
  }

  std::string refreshed_at() const override { return {}; }
  int64_t count_pending() const override { return count_rows(parts::pending) + count_rows(parts::marks); }

 private:
  bool has_triggers() const { return find_insert_trigger(db_, about_).has_value(); }
  std::unique_ptr<NamedRollup> upgraded() const { return find_rollup(db_, {about_.schema, about_.name}); }
};

}  // namespace

std::unique_ptr<NamedRollup> find_layout_1_rollup(sqlite3* db, const QualifiedName& name) {
  const auto entry = find_table_or_view(db, name.schema, name.name + std::string(parts::about));
  if (!entry || entry->type != "table") return nullptr;
  About about{.schema = entry->schema, .name = entry->name.substr(0, name.name.size())};
  read_common_columns(db, about);
  about.last_names = names_in_source_view(db, about);
  return std::make_unique<Layout1Rollup>(db, std::move(about));
}

}  // namespace ballpark::sqlite
