#include "adviser/normalized_text.hpp"

#include "server/subtransaction.hpp"

extern "C" {
#include <common/keywords.h>
#include <parser/analyze.h>
#include <parser/parse_param.h>
#include <parser/parser.h>
#include <parser/scanner.h>
}

namespace ballpark::postgres {
namespace {

// The grammar takes a string wherever a constant can have been. So each placeholder is parsed as a string of
// this prefix and its digits, and becomes a parameter afterwards.
constexpr std::string_view placeholder_prefix = "ballpark $";
constexpr long highest_placeholder = 1'000'000;

// For a placeholder whose place does not settle its type.
constexpr auto likely_types = std::to_array<Oid>({INT4OID, TIMESTAMPTZOID, INTERVALOID, FLOAT8OID, UUIDOID});
constexpr int most_placeholders_tried_for_an_error = 64;

const char* with_placeholders_as_strings(const char* text) {
  core_yy_extra_type extra;
  core_yyscan_t scanner = scanner_init(text, &extra, &ScanKeywords, ScanKeywordTokens);
  extra.escape_string_warning = false;
  StringInfo result = makeStringInfo();
  int copied = 0;
  core_YYSTYPE value;
  for (int location = 0; core_yylex(&value, &location, scanner) != 0;) {
    const int digits =
        text[location] == '$' ? static_cast<int>(strspn(text + location + 1, "0123456789")) : 0;
    if (digits == 0) continue;
    appendBinaryStringInfo(result, text + copied, location - copied);
    appendStringInfo(result, " '%s%.*s' ", placeholder_prefix.data(), digits, text + location + 1);
    copied = location + 1 + digits;
  }
  scanner_finish(scanner);
  appendStringInfoString(result, text + copied);
  return result->data;
}

List* raw_nodes_in(Node* tree, NodeTag tag) {
  List* found = NIL;
  for_each_raw_node(tree, [&](Node* node) {
    if (nodeTag(node) == tag) found = lappend(found, node);
#if PG_VERSION_NUM >= 170000
    // The parser takes it for granted that this holds a string.
    if (IsA(node, JsonTablePathSpec)) return false;
#endif
    return true;
  });
  return found;
}

// 0 if it is no placeholder.
int number_of(const A_Const& constant) {
  if (constant.isnull || !IsA(&constant.val, String) ||
      !std::string_view(constant.val.sval.sval).starts_with(placeholder_prefix))
    return 0;
  const long number = strtol(constant.val.sval.sval + placeholder_prefix.size(), nullptr, 10);
  return number > 0 && number <= highest_placeholder ? static_cast<int>(number) : 0;
}

bool is_placeholder(const A_Const& constant) { return number_of(constant) > 0; }

// In the text, of each placeholder by its number less one.
std::span<int> locations_of_placeholders(Node* tree) {
  List* const constants = raw_nodes_in(tree, T_A_Const);
  int count = 0;
  for (const A_Const* const constant : Each<A_Const*>(constants))
    count = std::max(count, number_of(*constant));
  const std::span<int> locations = new_array<int>(count);
  for (const A_Const* const constant : Each<A_Const*>(constants)) {
    if (is_placeholder(*constant))
      locations[static_cast<size_t>(number_of(*constant) - 1)] = constant->location;
  }
  return locations;
}

Node* without_constants(Node* expr) {
  Node* const copy = copy_of(expr);
  for (A_Const* const constant : Each<A_Const*>(raw_nodes_in(copy, T_A_Const))) constant->isnull = true;
  return copy;
}

// What an item of GROUP BY stands for, which may be an output's number or name.
Node* grouped_expression(const SelectStmt& select, Node* item) {
  int number = 0;
  for (const ResTarget* const output : Each<ResTarget*>(select.targetList)) {
    ++number;
    const bool is_number = IsA(item, A_Const) && equal(&node_as<A_Const>(item)->val, makeInteger(number));
    const bool is_name = IsA(item, ColumnRef) && output->name != nullptr &&
                         equal(node_as<ColumnRef>(item)->fields, lappend(NIL, makeString(output->name)));
    if (is_number || is_name) return output->val;
  }
  return item;
}

List* grouped_expressions(const SelectStmt& select, List* items) {
  List* found = NIL;
  for (Node* const item : Each<Node*>(items)) {
    List* const members = IsA(item, GroupingSet) ? node_as<GroupingSet>(item)->content
                          : IsA(item, RowExpr)   ? node_as<RowExpr>(item)->args
                                                 : NIL;
    found = members != NIL ? list_concat(found, grouped_expressions(select, members))
                           : lappend(found, grouped_expression(select, item));
  }
  return found;
}

bool is_error_of_types(const ErrorData& error) {
  constexpr std::array codes{ERRCODE_UNDEFINED_FUNCTION,  ERRCODE_AMBIGUOUS_FUNCTION,
                             ERRCODE_DATATYPE_MISMATCH,   ERRCODE_CANNOT_COERCE,
                             ERRCODE_AMBIGUOUS_PARAMETER, ERRCODE_INDETERMINATE_DATATYPE};
  return std::ranges::find(codes, error.sqlerrcode) != codes.end();
}

// Has the server parse it, and mends what each error points at.
class NormalizedSelect {
 public:
  NormalizedSelect(const char* text, Node* select)
      : text_(text),
        select_(select),
        locations_(locations_of_placeholders(select)),
        given_types_(new_array<Oid>(placeholder_count())) {}

  Query* parse() {
    for (Attempt attempt; !locations_.empty() && (attempt = try_parsing()).error != nullptr;) {
      const bool is_mended =
          is_error_of_types(*attempt.error) ? give_a_type(attempt) : match_twins(*attempt.error);
      if (!is_mended) break;
    }
    // An attempt lets go of its locks.
    return analyze(given_types_);
  }

 private:
  struct Attempt {
    ErrorData* error = nullptr;
    // The parser gives each parameter a type, if only `unknown`, as it comes to it.
    std::span<Oid> types;

    ptrdiff_t unreached_count() const { return std::ranges::count(types, InvalidOid); }
  };

  int placeholder_count() const { return static_cast<int>(locations_.size()); }

  // An error counts characters from 1, and a node counts bytes from 0. -1 if it points at nothing.
  int location_of(const ErrorData& error) const {
    return error.cursorpos > 0 ? pg_mbcharcliplen(text_, static_cast<int>(strlen(text_)), error.cursorpos - 1)
                               : -1;
  }

  // The analysis changes the tree, so each attempt gets a copy.
  RawStmt* copy_with_parameters() const {
    RawStmt* const statement = makeNode(RawStmt);
    statement->stmt = copy_of(select_);
    for (A_Const* const constant : Each<A_Const*>(raw_nodes_in(statement->stmt, T_A_Const))) {
      if (!is_placeholder(*constant)) continue;
      const ParamRef parameter{
          .type = T_ParamRef, .number = number_of(*constant), .location = constant->location};
      static_assert(sizeof(ParamRef) <= sizeof(A_Const));
      memcpy(static_cast<void*>(constant), &parameter, sizeof parameter);
    }
    return statement;
  }

  Query* analyze(std::span<Oid> types) const {
    Oid* first = types.data();
    int count = placeholder_count();
    ParseState* const pstate = make_parsestate(nullptr);
    pstate->p_sourcetext = text_;
    setup_parse_variable_parameters(pstate, &first, &count);
    return transformTopLevelStmt(pstate, copy_with_parameters());
  }

  Attempt try_parsing() const {
    Attempt attempt{.types = new_array<Oid>(placeholder_count())};
    std::ranges::copy(given_types_, attempt.types.begin());
    CHECK_FOR_INTERRUPTS();
    MemoryContext memory = new_memory_context();
    attempt.error = error_of_trial([&] {
      MemoryContextSwitchTo(memory);
      analyze(attempt.types);
    });
    MemoryContextDelete(memory);
    return attempt;
  }

  // To the placeholder nearest to the error with which the parser gets further.
  bool give_a_type(const Attempt& failed) {
    const std::span<std::pair<int, size_t>> nearest = new_array<std::pair<int, size_t>>(placeholder_count());
    const int at_error = location_of(*failed.error);
    size_t count = 0;
    for (size_t index = 0; index < given_types_.size(); ++index) {
      if (OidIsValid(given_types_[index]) || !OidIsValid(failed.types[index])) continue;
      nearest[count++] = {std::abs(locations_[index] - at_error), index};
    }
    std::ranges::sort(nearest.first(count));
    for (const auto& [distance, index] :
         nearest.first(std::min<size_t>(count, most_placeholders_tried_for_an_error))) {
      for (const Oid type : likely_types) {
        given_types_[index] = type;
        const Attempt attempt = try_parsing();
        if (attempt.error == nullptr || attempt.error->sqlerrcode == ERRCODE_GROUPING_ERROR ||
            attempt.unreached_count() < failed.unreached_count())
          return true;
      }
      given_types_[index] = InvalidOid;
    }
    return false;
  }

  // Makes two expressions equal if they differ, and only where one has a placeholder.
  bool make_equal(Node* one, Node* other) {
    if (nodeTag(one) != nodeTag(other) || equal(one, other) ||
        !equal(without_constants(one), without_constants(other)))
      return false;
    List* const ones = raw_nodes_in(one, T_A_Const);
    List* const others = raw_nodes_in(other, T_A_Const);
    const auto pair_at = [&](int index) {
      return std::pair(*node_as<A_Const>(list_nth(ones, index)), *node_as<A_Const>(list_nth(others, index)));
    };
    for (int index = 0; index < list_length(ones); ++index) {
      const auto [left, right] = pair_at(index);
      if (!is_placeholder(left) && !is_placeholder(right) && !equal(&left, &right)) return false;
    }
    bool has_changed = false;
    for (int index = 0; index < list_length(ones); ++index) {
      auto [lost, kept] = pair_at(index);
      if (!is_placeholder(lost)) std::swap(lost, kept);
      if (!is_placeholder(lost) || equal(&lost, &kept)) continue;
      for (A_Const* const constant : Each<A_Const*>(raw_nodes_in(select_, T_A_Const))) {
        if (equal(constant, &lost)) *constant = kept;
      }
      has_changed = true;
    }
    return has_changed;
  }

  // The error points at a column that is not grouped by, or at an ORDER BY that a DISTINCT lacks.
  bool match_twins(const ErrorData& error) {
    if (error.sqlerrcode != ERRCODE_GROUPING_ERROR && error.sqlerrcode != ERRCODE_INVALID_COLUMN_REFERENCE)
      return false;
    const int at_error = location_of(error);
    if (at_error < 0) return false;
    const auto has_error = [&](Node* expr) {
      CHECK_FOR_INTERRUPTS();
      bool is_found = exprLocation(expr) == at_error;
      for (const ColumnRef* const column : Each<ColumnRef*>(raw_nodes_in(expr, T_ColumnRef)))
        is_found |= column->location == at_error;
      return is_found;
    };
    bool is_mended = false;
    for (SelectStmt* const select : Each<SelectStmt*>(raw_nodes_in(select_, T_SelectStmt))) {
      List* twins = grouped_expressions(*select, select->groupClause);
      for (const ResTarget* const output :
           Each<ResTarget*>(select->distinctClause == NIL ? NIL : select->targetList))
        twins = lappend(twins, output->val);
      for (Node* const twin : Each<Node*>(twins)) {
        for (Node* const expr : Each<Node*>(raw_nodes_in(node_as(select), nodeTag(twin))))
          is_mended = is_mended || (has_error(expr) && make_equal(expr, twin));
      }
    }
    return is_mended;
  }

  const char* text_;
  Node* select_;
  std::span<int> locations_;
  // InvalidOid leaves it to the parser.
  std::span<Oid> given_types_;
};

}  // namespace

Query* parse_normalized_select(const char* text) {
  text = with_placeholders_as_strings(text);
  List* const statements = raw_parser(text, RAW_PARSE_DEFAULT);
  if (list_length(statements) != 1) return nullptr;
  Node* statement = node_as<RawStmt>(linitial(statements))->stmt;
  if (IsA(statement, PrepareStmt)) statement = node_as<PrepareStmt>(statement)->query;
  if (!IsA(statement, SelectStmt) || node_as<SelectStmt>(statement)->intoClause != nullptr) return nullptr;
  Query* const query = NormalizedSelect(text, statement).parse();
  return query->commandType == CMD_SELECT && !query->hasModifyingCTE ? query : nullptr;
}

}  // namespace ballpark::postgres
