#include "adviser/statement.hpp"

#include "rollup/catalog/partials.hpp"

extern "C" {
#include <parser/scansup.h>
}

namespace ballpark::postgres {
namespace {

// It leaves room for a number.
constexpr int longest_stem = static_cast<int>(rollup::longest_name) - 4;

// `taken` is a list of String. A roll-up's columns must differ by more than their case.
const char* free_name(const char* stem, List*& taken, Callback<bool(const char*)> is_in_use) {
  stem =
      pnstrdup(stem, static_cast<size_t>(pg_mbcliplen(stem, static_cast<int>(strlen(stem)), longest_stem)));
  for (int number = 1;; ++number) {
    char* const name = number == 1 ? pstrdup(stem) : psprintf("%s_%d", stem, number);
    bool is_taken = is_in_use(name);
    for (const String* const other : Each<String*>(taken)) is_taken |= pg_strcasecmp(other->sval, name) == 0;
    if (is_taken) continue;
    taken = lappend(taken, makeString(name));
    return name;
  }
}

// After its first column, or a JSON member that it takes: `lane` for extra ->> 'lane'.
const char* subject_of(Oid relid, Node* expr) {
  const char* subject = "rows";
  contain_node(expr, [&](Node* node) {
    List* const operands = is_opclause(node) ? node_as<OpExpr>(node)->args : NIL;
    const Oid left = operands == NIL ? InvalidOid : exprType(node_as(linitial(operands)));
    const Const* const member = (left == JSONBOID || left == JSONOID) && IsA(llast(operands), Const)
                                    ? node_as<Const>(llast(operands))
                                    : nullptr;
    if (member != nullptr && member->consttype == TEXTOID && !member->constisnull) {
      const char* const name = TextDatumGetCString(member->constvalue);
      if (quote_identifier(name) == name) return (subject = name) != nullptr;
    }
    if (IsA(node, Var)) subject = get_attname(relid, node_as<Var>(node)->varattno, false);
    return IsA(node, Var);
  });
  return subject;
}

const char* name_of_key(Oid relid, const Proposal& proposal, Node* key) {
  return list_member(proposal.keys, key) ? subject_of(relid, key) : time_units[proposal.unit].name;
}

// If the keys do not all fit, it leaves out the first, which a table's roll-ups tend to share.
const char* stem_of_name(Oid relid, const Proposal& proposal) {
  const char* const table = get_rel_name(relid);
  const int length = static_cast<int>(strlen(table));
  List* const keys = ordered_keys(proposal);
  const char* ending = "_totals";
  int room = longest_stem - static_cast<int>(strlen(ending));
  for (int first = 0; first < list_length(keys); ++first) {
    ending = "_by";
    for (Node* const key : Each<Node*>(list_copy_tail(keys, first)))
      ending = psprintf("%s_%s", ending, name_of_key(relid, proposal, key));
    if (first > 0) ending = psprintf("%s_etc", ending);
    room = longest_stem - static_cast<int>(strlen(ending));
    if (room >= std::min(length, longest_stem / 2)) break;
  }
  return psprintf("%.*s%s", pg_mbcliplen(table, length, std::max(room, longest_stem / 2)), table, ending);
}

// Without a schema if that is the first of the search path.
const char* name_in(Oid schema, const char* name) {
  const List* const path = fetch_search_path(false);
  return quote_qualified_identifier(
      path != NIL && linitial_oid(path) == schema ? nullptr : get_namespace_name(schema), name);
}

// For SQL. name_for_search_path() leaves a name unquoted unless it has a schema.
const char* quoted_name(Oid relid) {
  return RelationIsVisible(relid) ? quote_identifier(get_rel_name(relid)) : qualified_name(relid);
}

}  // namespace

List* outputs_of(const Proposal& proposal) {
  List* outputs = NIL;
  for (const Need* const need : Each<Need*>(proposal.needs))
    outputs = list_concat_unique(outputs, need->outputs);
  // A sum is stored with the count of its values.
  for (Node* const output : Each<Node*>(list_copy(outputs))) {
    if (output_rule_of(output)->counts_values())
      outputs = list_delete(
          outputs, make_aggref(F_COUNT_ANY, arguments_of(output), node_as<Aggref>(output)->aggfilter));
  }
  return outputs;
}

const char* defining_query(Oid relid, const Proposal& proposal) {
  const char* columns = "";
  List* names = NIL;
  const auto add = [&](Node* expr, const char* stem) {
    const char* const name =
        quote_identifier(free_name(stem, names, [](const char* /*name*/) { return false; }));
    const char* const sql = deparse(expr, relid);
    columns = after_comma(columns, strcmp(sql, name) == 0 ? sql : psprintf("%s AS %s", sql, name));
  };
  const char* ordinals = "";
  for (Node* const key : Each<Node*>(ordered_keys(proposal))) {
    add(key, name_of_key(relid, proposal, key));
    ordinals = after_comma(ordinals, psprintf("%d", list_length(names)));
  }
  add(row_count_partial("").call, "row_count");
  for (Node* const output : Each<Node*>(outputs_of(proposal))) {
    std::string_view aggregate = output_rule_of(output)->aggregate;
    aggregate = aggregate.substr(0, aggregate.find("_state"));
    add(output,
        psprintf("%.*s_%s", static_cast<int>(aggregate.size()), aggregate.data(), subject_of(relid, output)));
  }
  return psprintf("SELECT %s FROM %s%s%s", columns, quoted_name(relid), *ordinals == '\0' ? "" : " GROUP BY ",
                  ordinals);
}

const char* create_statement(Oid relid, const Proposal& proposal, List*& taken_names) {
  const char* stem = stem_of_name(relid, proposal);
  const Oid schema = get_rel_namespace(relid);
  // Then the name needs no quotes.
  stem = downcase_identifier(stem, static_cast<int>(strlen(stem)), false, false);
  const char* const name = free_name(stem, taken_names, [&](const char* tried) {
    return std::ranges::any_of(parts::relations, [&](Part part) {
      const RollupName rollup{schema, tried};
      // Each relation has a row type of its name.
      return OidIsValid(rollup.find(part)) ||
             SearchSysCacheExists2(TYPENAMENSP, CStringGetDatum(rollup.with(part)), ObjectIdGetDatum(schema));
    });
  });
  const char* const query = defining_query(relid, proposal);
  const Oid function =
      find_function(extension_schema(), "rollup_create", std::array<Oid, 3>{TEXTOID, TEXTOID, BOOLOID});
  return psprintf(
      "SELECT %s(%s, %s)",
      quote_qualified_identifier(
          FunctionIsVisible(function) ? nullptr : get_namespace_name(extension_schema()), "rollup_create"),
      quote_literal_cstr(name_in(schema, name)),
      strchr(query, '$') == nullptr ? psprintf("$$%s$$", query) : quote_literal_cstr(query));
}

const char* index_statement(Oid relid, List* columns) {
  const char* list = "";
  for (Node* const column : Each<Node*>(columns))
    list = after_comma(list, psprintf(IsA(column, Var) ? "%s" : "(%s)", deparse(column, relid)));
  return psprintf("CREATE INDEX ON %s (%s)", quoted_name(relid), list);
}

}  // namespace ballpark::postgres
