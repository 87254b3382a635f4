#include "replace.hpp"

#include <algorithm>

#include "counting.hpp"
#include "group_sql.hpp"
#include "health.hpp"
#include "sql/rollup/refusals.hpp"
#include "storage.hpp"
#include "view.hpp"

namespace ballpark::sqlite {
namespace {

using namespace rollup;

// Tells which keys and outputs of a new definition mean the same as those of the old one.
class Successors {
 public:
  Successors(const Rollup& old, const Rollup& next) : old_(old), next_(next) {}

  // The place of the old key or output that the new column carries on, if any.
  std::optional<size_t> predecessor_of(const ViewColumn& column) const {
    if (!column.is_key && column.place == 0) return 0;
    const std::string wanted = in_current_names(next_, column);
    std::optional<size_t> found;
    for (const ViewColumn& candidate : old_.definition.view_columns) {
      if (candidate.is_key != column.is_key) continue;
      const bool has_same_name = lower_case(candidate.name) == lower_case(column.name);
      const bool is_same = is_same_sql(in_current_names(old_, candidate), wanted) ||
                           (has_same_name && differs_only_in_lost_columns(candidate, wanted));
      if (is_same && (!found || has_same_name)) found = candidate.place;
    }
    return found;
  }

 private:
  // What is stored for the column, with the source's columns as they are called now.
  static std::string in_current_names(const Rollup& rollup, const ViewColumn& column) {
    const Definition& definition = rollup.definition;
    const auto call = [&](size_t partial) { return definition.partials[partial].call; };
    const std::string sql = column.is_key ? definition.keys[column.place].expression
                                          : join(definition.outputs[column.place].partials, call);
    const auto& current = (rollup.source ? rollup.source->names : rollup.about.last_names).columns;
    const auto renamed = [&](const Token& token) {
      const auto found =
          token.type == Token::Type::quoted_name ? current.find(token.unquoted()) : current.end();
      return found == current.end() ? std::string(token.text) : quoted_name(found->second);
    };
    return join(tokens_of(sql), renamed, " ");
  }

  // A new source, or one that a migration rebuilt, may have the same values under another name.
  bool differs_only_in_lost_columns(const ViewColumn& old_column, const std::string& wanted) const {
    const std::string had = in_current_names(old_, old_column);
    const auto corresponds = [&](const Token& was, const Token& is) {
      const bool is_lost = was.type == Token::Type::quoted_name &&
                           find_column(next_.source->table.columns, was.unquoted()) == nullptr;
      return is_same_sql(was.text, is.text) || (is_lost && is.type == Token::Type::quoted_name);
    };
    return std::ranges::equal(tokens_of(had), tokens_of(wanted), corresponds);
  }

  const Rollup& old_;
  const Rollup& next_;
};

// A SELECT from the old `stored`, as insert_into_stored() takes it for the new.
std::string kept_groups_for(const Rollup& old, const Rollup& next) {
  const Successors successors(old, next);
  std::vector<std::string> keys(next.definition.keys.size(), "0");
  std::vector<bool> is_key_carried(old.definition.keys.size(), !old.definition.has_keys);
  std::vector<std::string> partials(next.definition.partials.size(), "NULL");
  std::vector<std::string> lacks(next.definition.outputs.size(), "'1'");
  const auto carry_output = [&](size_t from, size_t to) {
    const auto& old_partials = old.definition.outputs[from].partials;
    for (size_t role = 0; role < old_partials.size(); ++role) {
      partials[next.definition.outputs[to].partials[role]] =
          for_partial(old.definition, old_partials[role], "{column}");
    }
    lacks[to] =
        fill("coalesce(substr(ballpark_lacks, {number}, 1), '0')", {{"number", std::to_string(from + 1)}});
  };
  carry_output(0, 0);
  for (const ViewColumn& column : next.definition.view_columns) {
    const auto predecessor = successors.predecessor_of(column);
    const auto has_same_name = [&](const ViewColumn& other) {
      return lower_case(other.name) == lower_case(column.name);
    };
    if (column.is_key) {
      if (!predecessor) refuse_to_lose_kept_groups("the keys differ");
      keys[column.place] = for_key(old.definition, *predecessor, "{column}");
      is_key_carried[*predecessor] = true;
    } else if (predecessor) {
      carry_output(*predecessor, column.place);
    } else if (std::ranges::any_of(old.definition.view_columns, has_same_name)) {
      refuse_to_lose_kept_groups(column.name + " would be counted in another way");
    }
  }
  if (std::ranges::count(is_key_carried, false) > 0) refuse_to_lose_kept_groups("the keys differ");
  return fill("SELECT 1, nullif({lacks}, '{none}'), {keys}, {partials} FROM {stored} WHERE ballpark_kept",
              {{"lacks", join(lacks, std::identity(), " || ")},
               {"none", std::string(lacks.size(), '0')},
               {"keys", join(keys, std::identity())},
               {"partials", join(partials, std::identity())},
               {"stored", old.about.part(parts::stored)}});
}

bool keeps_every_column(const Definition& old, const Definition& next) {
  const auto name_in = [](const ViewColumn& column) { return lower_case(column.name); };
  return std::ranges::all_of(old.view_columns, [&](const ViewColumn& column) {
    return std::ranges::count(next.view_columns, name_in(column), name_in) > 0;
  });
}

// A broken view would stop every ALTER TABLE ... RENAME in the database.
std::vector<QualifiedName> working_views(sqlite3* db, const About& about) {
  std::vector<QualifiedName> views;
  for (const std::string& schema : schema_names(db)) {
    if (schema != about.schema && schema != "temp") continue;
    for (const Row& view :
         run(db, fill("SELECT name FROM {catalog} WHERE type = 'view'", {{"catalog", catalog_of(schema)}}))) {
      if (!mistake_in(db, "SELECT * FROM " + name_of(schema, view[0])))
        views.push_back({.schema = schema, .name = view[0]});
    }
  }
  return views;
}

}  // namespace

void carry_kept_groups_over(sqlite3* db, Transaction& transaction, const Rollup& old, const Rollup& next) {
  store_changes_of_kept_groups(db, old);
  const std::string stored = old.about.part(parts::stored);
  const std::string kept_groups = has_kept_groups(db, old) ? kept_groups_for(old, next) : "";
  replace_parts(db, transaction, next, kept_groups);
  if (has_rows(db, fill("SELECT 1 FROM {stored} GROUP BY {keys} HAVING count(*) > 1",
                        {{"stored", stored}, {"keys", each_key(next.definition, "{column}")}}))) {
    refuse_to_lose_kept_groups("keys that differed would be equal");
  }
}

void replace_rollup(sqlite3* db, Transaction& transaction, const Rollup& old, const Rollup& next,
                    bool waits) {
  const StateRow state = read_state(db, old.about);
  const bool was_stale =
      health_of(old.about, state, problem_with_schema(db, old, state)).verdict == Health::Verdict::stale;
  const std::vector<QualifiedName> views = working_views(db, old.about);
  // The user's triggers go with it, as one that names a lost column would stop every rename too.
  if (!keeps_every_column(old.definition, next.definition)) drop_view(db, old.about);
  carry_kept_groups_over(db, transaction, old, next);
  for (const QualifiedName& view : views) {
    if (const auto mistake = mistake_in(db, "SELECT * FROM " + name_of(view.schema, view.name))) {
      fail(Fault::bad_parameter, "the view ", view.name, " would break (", *mistake,
           "); drop it first, or add columns only at the end");
    }
  }
  if (next.about.keeps_history)
    return write_state(db, next.about, was_stale ? status::missed : status::ready);
  if (waits) count_source(db, next);
  write_state(db, next.about, waits ? status::ready : status::building);
}

}  // namespace ballpark::sqlite
