#include "rollup/parse/definition.hpp"
#include "sql/rollup/refusals.hpp"

namespace ballpark::sqlite {
namespace {

void refuse_other_clauses(Tokens query) {
  if (query[0].is("with")) refuse_clause("WITH");
  if (query.size() > 1 && query[1].is("distinct")) refuse_clause("DISTINCT");
  using KeywordAndClause = std::pair<std::string_view, std::string_view>;
  for (const auto& [keyword, clause] : {KeywordAndClause{"union", "UNION"},
                                        {"intersect", "INTERSECT"},
                                        {"except", "EXCEPT"},
                                        {"join", "a join"},
                                        {"having", "HAVING"},
                                        {"order", "ORDER BY"},
                                        {"limit", "LIMIT"}}) {
    if (!from_keyword(query, {keyword}).empty()) refuse_clause(clause);
  }
  // OVER can also be a name, but not before parentheses or after them and before another name.
  const Tokens over = from_keyword(query, {"over"});
  if (over.size() > 1 && (over[1].is("(") || !from_keyword(over, {"window"}).empty())) {
    refuse_clause("a window function");
  }
}

// The tokens from the keyword FROM on, passing over any in IS DISTINCT FROM.
Tokens from_clause_onward(Tokens query) {
  Tokens rest = from_keyword(query, {"from"});
  while (!rest.empty() && tokens_before(query, rest).back().is("distinct"))
    rest = from_keyword(rest.subspan(1), {"from"});
  return rest;
}

void read_table_and_alias(Tokens from, Clauses& clauses) {
  if (!from_keyword(from, {","}).empty()) refuse_clause("a join");
  if (from.size() > 2 && from[1].is(".")) {
    clauses.table.schema = from[0].unquoted();
    from = from.subspan(2);
  }
  const bool has_as = from.size() == 3 && from[1].is("as");
  if (from.empty() || (from.size() > 2 && !has_as) || !from[0].is_name() || !from.back().is_name()) {
    refuse_as_no_query();
  }
  clauses.table.name = from[0].unquoted();
  clauses.alias = from.back().unquoted();
}

}  // namespace

Clauses clauses_of(std::string_view query) {
  const std::vector<Token> tokens = tokens_of(query);
  Tokens all = tokens;
  while (!all.empty() && all.back().is(";")) all = all.first(all.size() - 1);
  if (all.empty() || has_keyword(all, ";")) refuse_as_no_query();
  refuse_other_clauses(all);
  if (!all[0].is("select")) refuse_as_no_query();

  const Tokens from = from_clause_onward(all);
  const Tokens group_by = from_keyword(from, {"group"});
  const Tokens where = from_keyword(tokens_before(from, group_by), {"where"});
  const Tokens select_list = tokens_before(all, from).subspan(all.size() > 1 && all[1].is("all") ? 2 : 1);
  if (from.empty() || select_list.empty() || where.size() == 1 ||
      (!group_by.empty() && (group_by.size() < 3 || !group_by[1].is("by")))) {
    refuse_as_no_query();
  }
  Clauses clauses;
  clauses.select_list = text_of(select_list);
  read_table_and_alias(tokens_before(tokens_before(from, group_by), where).subspan(1), clauses);
  if (!where.empty()) clauses.where = text_of(where.subspan(1));
  if (!group_by.empty()) clauses.group_by = text_of(group_by.subspan(2));
  return clauses;
}

}  // namespace ballpark::sqlite
