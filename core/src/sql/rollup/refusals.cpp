#include "sql/rollup/refusals.hpp"

#include <set>

#include "ballpark/error.hpp"
#include "sql/rollup/parts.hpp"
#include "sql/rollup/sql_text.hpp"

namespace ballpark::rollup {

void check_name(std::string_view name) {
  if (name.empty() || name.size() > longest_name) {
    fail(Fault::bad_parameter, "a name must have 1 to ", longest_name, " bytes, not ", name.size());
  }
}

void check_column_names(std::span<const std::string_view> names) {
  std::set<std::string> taken;
  for (const std::string_view name : names) {
    if (taken.insert(lower_case(name)).second) continue;
    fail(Fault::bad_parameter, "two columns would be called ", name, "; name one with AS");
  }
}

void refuse_as_missing(std::string_view what, std::string_view name) {
  fail(Fault::bad_parameter, "there is no ", what, " called ", name);
}

void refuse_source(std::string_view source, std::string_view what_it_is) {
  fail(Fault::bad_parameter, "a roll-up cannot be kept right on ", source, ", which ", what_it_is);
}

void refuse_clause(std::string_view clause) {
  fail(Fault::bad_parameter, "a roll-up's query cannot have ", clause,
       "; that belongs in the query that reads the roll-up");
}

void refuse_as_no_query() {
  fail(Fault::bad_parameter,
       "the query must be one SELECT from one table, with an optional WHERE and GROUP BY");
}

void refuse_as_hidden_key() {
  fail(Fault::bad_parameter, "each expression in GROUP BY must be a column too; add it to the select list");
}

void refuse_as_mutable(std::string_view column) {
  fail(Fault::bad_parameter, column,
       " is not immutable: it must depend on the row's own columns alone, and on no clock, time zone or "
       "other table");
}

void refuse_as_no_output(Engine engine, std::string_view column) {
  fail(Fault::bad_parameter, column, " is not a sketch, a key, or one call of ",
       list_built_in_outputs(engine),
       ", hll_distinct or the like; work out anything else in the query that reads the roll-up");
}

void refuse_distinct(std::string_view aggregate, std::string_view column) {
  if (aggregate != "count") refuse_as_unmergeable(column);
  fail(Fault::bad_parameter, column, " cannot be built in pieces: in place of count(DISTINCT x), write ",
       "hll_distinct(x)");
}

void refuse_as_unmergeable(std::string_view column) {
  fail(Fault::bad_parameter, column,
       " cannot be built in pieces: its parameters must be constants, and it can have no DISTINCT or ORDER "
       "BY");
}

void refuse_as_no_condition() {
  fail(Fault::bad_parameter, "the condition must be one expression over the roll-up's key columns");
}

void refuse_to_check_history(std::string_view name) {
  fail(Fault::bad_parameter, name, " is a history: it counts rows that its source may no longer have");
}

void refuse_to_lose_kept_groups(std::string_view change) {
  fail(Fault::bad_parameter, "the kept groups would be lost, as ", change,
       "; call rollup_forget first, or make another roll-up");
}

}  // namespace ballpark::rollup
