// rollup_keep and rollup_forget.

#include "rollup/groups/group_scan.hpp"
#include "rollup/groups/part_table.hpp"
#include "rollup/reading/read.hpp"
#include "rollup/upkeep/methods.hpp"
#include "rollup/upkeep/refresh.hpp"
#include "server/identity.hpp"
#include "server/subtransaction.hpp"

extern "C" {
#include <parser/parser.h>
}

namespace ballpark::postgres {
namespace {

bool is_one_expression(const char* text) {
  List* statements = NIL;
  return try_in_subtransaction(ERRCODE_SYNTAX_ERROR,
                               [&] { statements = raw_parser(text, RAW_PARSE_PLPGSQL_EXPR); }) &&
         list_length(node_as<SelectStmt>(node_as<RawStmt>(linitial(statements))->stmt)->targetList) == 1;
}

// While it has kept groups, no query of the source is answered from it.
void record_whether_keeping(const Rollup& rollup, bool has_kept_groups) {
  const Ledger ledger(rollup, GetActiveSnapshot());
  if (has_kept_groups == ledger.has(Event::has_kept_groups)) return;
  has_kept_groups ? add_to_ledger(rollup, {.event = Event::has_kept_groups})
                  : remove_from_ledger(rollup, ledger.entries(Event::has_kept_groups));
  if (!has_kept_groups && !ledger.has(Event::had_kept_groups))
    add_to_ledger(rollup, {.event = Event::had_kept_groups});
  CacheInvalidateRelcacheByRelid(rollup.source);
}

// Calls `change` with each group that matches. The condition is the caller's, and runs with the caller's
// rights.
int64 change_matching_groups(const char* function, const Rollup& rollup, const char* condition,
                             bool keeps_matches,
                             Callback<bool(const RowLayout&, Group&, GroupWriter&)> change) {
  const Oid caller = GetUserId();
  EState* const estate = CreateExecutorState();
  ExprState* const matches =
      ExecPrepareQual(lappend(NIL, read_condition(function, rollup, condition)), estate);
  int64 count = 0;
  bool has_other_kept_groups = false;
  const auto change_groups = [&](const RowLayout& layout) {
    ExprContext* const econtext = GetPerTupleExprContext(estate);
    econtext->ecxt_scantuple = MakeSingleTupleTableSlot(layout.columns(), &TTSOpsVirtual);
    GroupWriter writer(rollup, layout);
    scan_groups(rollup, layout, {.needed = NeededPartials::all(layout.definition()), .wants_locations = true},
                [&](Group& group) {
                  store_row(group.keys(), econtext->ecxt_scantuple);
                  bool is_match = false;
                  run_as(caller, [&] { is_match = ExecQualAndReset(matches, econtext); });
                  if (is_match && change(layout, group, writer)) {
                    ++count;
                  } else if (group.is_kept()) {
                    has_other_kept_groups = true;
                  }
                });
    writer.close();
    record_whether_keeping(rollup, has_other_kept_groups || (keeps_matches && count > 0));
  };
  run_as(rollup.owner, [&] { refresh_around(rollup, change_groups); });
  FreeExecutorState(estate);
  return count;
}

}  // namespace

Node* read_condition(const char* function, const Rollup& rollup, const char* text) {
  // The text is first parsed alone, so that it cannot close the parenthesis that is put around it.
  if (!is_one_expression(text)) refuse(function, rollup::refuse_as_no_condition);
  const char* const sql = psprintf("SELECT FROM %s AS %s WHERE (%s\n)", rollup.sql_name(parts::stored),
                                   quote_identifier(rollup.name), text);
  const Query* query = nullptr;
  try_in_subtransaction(ERRCODE_UNDEFINED_COLUMN, [&] { query = parse_one_select(sql); });
  int key_count = 0;
  run_as(rollup.owner, [&] { key_count = read_definition(rollup).key_count(); });
  if (query == nullptr || query->hasSubLinks ||
      !bms_is_subset(pull_attnums(query->jointree->quals), bms_add_range(nullptr, 1, key_count))) {
    refuse(function, rollup::refuse_as_no_condition);
  }
  return query->jointree->quals;
}

int64 keep_groups(const Rollup& rollup, const char* condition) {
  return change_matching_groups("rollup_keep", rollup, condition, true,
                                [&](const RowLayout& layout, Group& group, GroupWriter& writer) {
                                  if (group.is_kept() || rollup.keeps_history()) return true;
                                  // After a refresh, only a group whose sketches cannot be merged is still
                                  // marked.
                                  if (group.is_marked()) {
                                    ereport(ERROR, (errcode(ERRCODE_INVALID_PARAMETER_VALUE),
                                                    errmsg("rollup_keep: the group %s cannot be read",
                                                           layout.describe_keys(group.keys()))));
                                  }
                                  const Row merged = finish_or_raise(rollup, layout, group);
                                  merged.values[layout.flag_column()] = BoolGetDatum(true);
                                  writer.remove_rows(group);
                                  writer.store(merged);
                                  return true;
                                });
}

int64 forget_groups(const Rollup& rollup, const char* condition) {
  return change_matching_groups("rollup_forget", rollup, condition, false,
                                [&](const RowLayout& /*layout*/, Group& group, GroupWriter& writer) {
                                  if (!group.is_kept() && !rollup.keeps_history()) return false;
                                  writer.remove_rows(group);
                                  writer.mark(group.keys());
                                  return true;
                                });
}

}  // namespace ballpark::postgres
