// ON CONFLICT REPLACE deletes the conflicting rows and fires no delete trigger, so BEFORE triggers look for
// them. They must name the table to do so, and a rename under legacy_alter_table leaves that name behind. So
// on a table with no unique key they do not search until some writer gives an explicit rowid.

#include <algorithm>
#include <set>

#include "rollup/parse/expressions.hpp"
#include "rollup/schema/objects.hpp"
#include "sql/rollup/parts.hpp"

namespace ballpark::sqlite {
namespace {

// In an order that a dump and a rename keep: the table's own constraints, and then the rest by name.
std::vector<std::string> unique_indexes(sqlite3* db, const Table& table) {
  enum Field { position, name, is_unique, origin };
  std::set<std::pair<bool, std::string>> sorted;
  for (const Row& index : run_pragma(db, table.schema, "index_list", table.name)) {
    if (index[is_unique] == "1") sorted.emplace(index[origin] == "c", index[name]);
  }
  std::vector<std::string> found;
  found.reserve(sorted.size());
  for (const auto& index : sorted) found.push_back(index.second);
  return found;
}

// CAST to INTEGER would cut a fraction off, which that affinity does not.
std::string cast_type_of(const Column& column) {
  return column.type.affinity == "INTEGER" ? "NUMERIC" : column.type.affinity;
}

// Rewrites an expression over the table's columns as one over a trigger's NEW row.
class NewRowRewriter {
 public:
  // new.x has no affinity, so a comparison may come out otherwise than on the table. CAST lends it one, but
  // can change an odd value, such as text in an integer column. One way or the other is right.
  NewRowRewriter(sqlite3* db, const Table& table, bool casts) : db_(db), table_(table), casts_(casts) {}

  std::string value_of(Tokens expression) const {
    return replace_names(db_, name_of(table_.schema, table_.name), expression,
                         [&](const Token& name) -> std::optional<std::string> {
                           const Column* const column = find_column(table_.columns, name.unquoted());
                           if (column == nullptr || is_being_expanded(*column)) return {};
                           return value_of(*column);
                         });
  }

 private:
  bool is_being_expanded(const Column& column) const { return std::ranges::count(expanding_, &column) > 0; }

  // In BEFORE UPDATE, SQLite computes new.x of a generated column from only the columns that the trigger
  // names, and in either trigger without the defaults that REPLACE puts in. So its expression is written out.
  std::string value_of(const Column& column) const {
    std::string value = "new." + quoted_name(column.name);
    if (!column.generated_as.empty()) {
      expanding_.push_back(&column);
      value = with_affinity(value_of(tokens_of(column.generated_as)), column);
      expanding_.pop_back();
    } else if (!column.default_for_null.empty()) {
      value = fill("coalesce({value}, {default})",
                   {{"value", value}, {"default", with_affinity(column.default_for_null, column)}});
    }
    if (casts_ && column.type.affinity != "BLOB") {
      value = fill("CAST({value} AS {type})", {{"value", value}, {"type", cast_type_of(column)}});
    }
    const bool has_lost_collation =
        !value.starts_with("new.") && lower_case(column.type.collation) != "binary";
    return has_lost_collation ? fill("({value} COLLATE {collation})",
                                     {{"value", value}, {"collation", quoted_name(column.type.collation)}})
                              : value;
  }

  // What the column would store. A comparison with a CAST applies the affinity, and so shows if it converts.
  static std::string with_affinity(const std::string& value, const Column& column) {
    if (column.type.affinity == "BLOB") return '(' + value + ')';
    return fill(
        "CASE WHEN CAST(({value}) AS {type}) = ({value}) THEN CAST(({value}) AS {type}) ELSE ({value}) END",
        {{"value", value}, {"type", cast_type_of(column)}});
  }

  sqlite3* db_;
  const Table& table_;
  bool casts_;
  mutable std::vector<const Column*> expanding_;  // the generated columns being expanded
};

bool compares(std::string_view sql) {
  const std::vector<Token> tokens = tokens_of(sql);
  return std::ranges::any_of(tokens, [](const Token& token) {
    return is_one_of(token, {"=", "<", ">", "in", "is", "between", "case"});
  });
}

std::string conflicts_in_index(sqlite3* db, const Table& table, const std::string& index, bool casts) {
  const auto found = read_schema(db, table.schema, "sql", "type = 'index' AND name = ?", {index});
  const std::string sql = found.empty() ? "" : found[0][0];
  const std::vector<Token> tokens = tokens_of(sql);
  const auto [list, where] = first_parentheses(tokens);
  const std::vector<Tokens> terms = split_at_commas(list);

  std::vector<std::string> conditions;
  enum Field { position, column_number, column_name, is_descending, collation, is_key };
  for (const Row& part : run_pragma(db, table.schema, "index_xinfo", index)) {
    if (part[is_key] != "1") continue;
    const std::string name = quoted_name(part[column_name]);
    const Token named{.type = Token::Type::quoted_name, .text = name};
    const Column* const column =
        part[column_number].starts_with('-') ? nullptr : find_column(table.columns, part[column_name]);
    Tokens term =
        column == nullptr && conditions.size() < terms.size() ? terms[conditions.size()] : Tokens(&named, 1);
    if (term.size() > 1 && is_one_of(term.back(), {"asc", "desc"})) term = term.first(term.size() - 1);
    const auto is_generated_and_compares = [&](const Token& token) {
      const Column* const read = token.is_name() ? find_column(table.columns, token.unquoted()) : nullptr;
      return read != nullptr && compares(read->generated_as);
    };
    const bool needs_affinity =
        compares(text_of(term)) || std::ranges::any_of(term, is_generated_and_compares);
    conditions.push_back(fill("({term}) = +({new}) COLLATE {collation}",
                              {{"term", text_of(term)},
                               {"new", NewRowRewriter(db, table, casts && needs_affinity).value_of(term)},
                               {"collation", quoted_name(part[collation])}}));
  }
  // A partial index serves only a query that repeats its condition.
  if (!where.empty()) conditions.push_back(fill("({where})", {{"where", text_of(where.subspan(1))}}));
  return join(conditions, std::identity(), " AND ");
}

}  // namespace

bool has_unique_key(sqlite3* db, const Table& table) {
  return std::ranges::any_of(table.columns, &Column::is_in_primary_key) || !unique_indexes(db, table).empty();
}

std::string conflicts_with_new_row(sqlite3* db, const Table& table) {
  std::vector<std::string> ways;
  if (table.has_rowid)
    ways.push_back(fill("{rowid} = new.{rowid}", {{"rowid", name_of_rowid(table.columns)}}));
  for (const std::string& index : unique_indexes(db, table)) {
    ways.push_back(conflicts_in_index(db, table, index, false));
    if (std::string with_casts = conflicts_in_index(db, table, index, true); with_casts != ways.back()) {
      ways.push_back(std::move(with_casts));
    }
  }
  return join(ways, std::identity(), " OR ");
}

std::string conflicts_with_updated_row(sqlite3* db, const Table& table) {
  std::vector<std::string> identity;
  if (table.has_rowid) identity.emplace_back(name_of_rowid(table.columns));
  for (const Column& column : table.columns) {
    if (!table.has_rowid && column.is_in_primary_key) identity.push_back(quoted_name(column.name));
  }
  const auto differs = [](const std::string& column) {
    return fill("{column} <> old.{column} COLLATE BINARY", {{"column", column}});
  };
  return fill("({collides}) AND ({is_another})", {{"collides", conflicts_with_new_row(db, table)},
                                                  {"is_another", join(identity, differs, " OR ")}});
}

}  // namespace ballpark::sqlite
