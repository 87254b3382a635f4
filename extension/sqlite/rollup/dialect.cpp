#include "dialect.hpp"

namespace ballpark::sqlite {
namespace {

using namespace rollup;

std::string never_null(const Output& key, std::string_view value) {
  return fill("coalesce({value}, 0) COLLATE {collation}", {{"value", value}, {"collation", key.collation}});
}

// is_among() is exact; this lets an index find the rows.
std::string may_be_marked(const Output& key) {
  return fill("({key} IN (SELECT {name} FROM ballpark_marked) OR {key} IS NULL)",
              {{"key", key.expression}, {"name", quoted_name(key.name)}});
}

}  // namespace

std::string as_source(const Plan& plan, Part part, const About& about) {
  return name_of(plan, part) + " AS " + quoted_name(about.source);
}

SqliteDialect::SqliteDialect(const Plan& plan, const About& about) {
  const std::string is_marked = is_among(plan, get(), &Output::expression, "ballpark_marked");
  // A row that no sketch can take stops being an error once it is deleted, as its group is then marked.
  prelude_ = fill(
      "WITH ballpark_marked AS (SELECT DISTINCT {keys} FROM {marks}),\nballpark_pieces AS ({pieces})\n",
      {{"keys", key_outputs(plan)},
       {"marks", as_source(plan, parts::marks, about)},
       {"pieces", count_groups(plan, as_source(plan, parts::pending, about) + " WHERE NOT " + is_marked)}});
  if (about.keeps_history) return;
  // With no marks the outer loop is empty, and the source is not read.
  recount_ = count_groups(
      plan, fill("(SELECT 1 FROM {marks} LIMIT 1) CROSS JOIN {source} WHERE {may_be_marked} AND {is_marked}",
                 {{"marks", name_of(plan, parts::marks)},
                  {"source", as_source(plan, parts::source, about)},
                  {"may_be_marked", join(plan.keys, may_be_marked, " AND ")},
                  {"is_marked", is_marked}}));
}

Dialect SqliteDialect::get() const {
  return {"sketch_merge",    never_null, prelude_, "ballpark_pieces",
          "ballpark_marked", "",         recount_, "_rowid_"};
}

}  // namespace ballpark::sqlite
