#include "rollup/reading/view.hpp"

#include "rollup/groups/part_table.hpp"

namespace ballpark::postgres {
namespace {

const char* answer_of(const ViewColumn& column, const Definition& definition, const char* schema) {
  if (column.rule == nullptr) return quote_identifier(definition.key(column.index).name);
  const PartialAggregate& partial = definition.partial(column.index);
  const char* value = quote_identifier(partial.name);
  // The mean of integers is numeric.
  if (exprType(partial.call) == INT8OID && exprType(column.expression) == NUMERICOID) {
    value = psprintf("%s::numeric", value);
  }
  const rollup::OutputRule& rule = *column.rule;
  const char* const count = rule.counts_values() ? definition.partial(column.index + 1).name : "";
  const char* const arguments = column.answer_parameter == nullptr
                                    ? value
                                    : after_comma(value, deparse(column.answer_parameter, definition.source));
  const bool calls_function = rule.answer == rollup::AnswerKind::function;
  const char* const call =
      calls_function ? psprintf("%s%s(%s)", schema, rule.answer_function.data(), arguments) : "";
  const char* const answer = text_from_core([&] { return rollup::answer_sql(rule, value, count, call); });
  if (!calls_function) return answer;
  // A sketch of no values is NULL too, and has an answer.
  return psprintf("CASE WHEN (%d::oid = ANY (%s)) IS NOT TRUE THEN %s END", column.index,
                  hidden_columns::unknown, answer);
}

}  // namespace

const char* declaration_of(const char* name, Node* expr) {
  return column_declaration(name, exprType(expr), exprTypmod(expr), exprCollation(expr));
}

const char* column_declarations(const Definition& definition, int partial_count) {
  const char* columns = "";
  for (const GroupKey& key : definition.keys)
    columns = after_comma(columns, declaration_of(key.name, key.expression));
  for (const PartialAggregate& partial : definition.partials.first(static_cast<size_t>(partial_count))) {
    columns = after_comma(columns, declaration_of(partial.name, partial.call));
  }
  return columns;
}

const char* view_query(const Definition& definition, const char* groups) {
  const char* const schema = psprintf("%s.", quote_identifier(get_namespace_name(extension_schema())));
  const char* answers = "";
  for (const ViewColumn& column : definition.columns) {
    answers = after_comma(
        answers, psprintf("%s AS %s", answer_of(column, definition, schema), quote_identifier(column.name)));
  }
  return psprintf("SELECT %s FROM %s", answers, groups);
}

const char* hidden_parts_as_regclasses(RollupName name) {
  const char* list = "";
  for (const Part part : name.relations().subspan(1)) {
    list = after_comma(list, psprintf("'%u'::regclass", name.find(part)));
  }
  return list;
}

const char* groups_function_call(RollupName name, const Definition& definition) {
  return psprintf(
      "%s.ballpark_rollup_groups(ARRAY[%s], %d, "
      "(SELECT ballpark_row.* IS NULL FROM %s AS ballpark_row WHERE false), "
      "(SELECT true FROM ONLY %s WHERE false)) AS groups(%s, %s oid[])",
      quote_identifier(get_namespace_name(extension_schema())), hidden_parts_as_regclasses(name),
      definition.key_count(), name.sql_name(parts::stored), qualified_name(definition.source),
      column_declarations(definition, definition.partial_count()), hidden_columns::unknown);
}

const char* placeholder_query(Oid view) {
  const char* columns = "";
  Relation rel = table_open(view, NoLock);
  for (int index = 0; index < RelationGetNumberOfAttributes(rel); ++index) {
    const FormData_pg_attribute& attr = *TupleDescAttr(RelationGetDescr(rel), index);
    const Oid collation = attr.attcollation;
    columns = after_comma(
        columns, psprintf("NULL::%s%s%s AS %s", format_type_with_typemod(attr.atttypid, attr.atttypmod),
                          OidIsValid(collation) ? " COLLATE " : "",
                          OidIsValid(collation) ? generate_collation_name(collation) : "",
                          quote_identifier(NameStr(attr.attname))));
  }
  table_close(rel, NoLock);
  return psprintf("SELECT %s", columns);
}

}  // namespace ballpark::postgres
