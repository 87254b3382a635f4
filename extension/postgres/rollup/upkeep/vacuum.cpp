#include "rollup/upkeep/vacuum.hpp"

#include "rollup/catalog/definition.hpp"
#include "rollup/groups/part_table.hpp"

extern "C" {
#include <commands/vacuum.h>
}

namespace ballpark::postgres {
namespace {

void run_vacuum_statement(bool is_vacuum, Oid table, List* columns) {
  VacuumStmt* const statement = makeNode(VacuumStmt);
  statement->is_vacuumcmd = is_vacuum;
  statement->options = lappend(NIL, makeDefElem(pstrdup("skip_locked"), nullptr, -1));
  // Giving pages back takes an exclusive lock, which a standby replays by cancelling its readers.
  if (is_vacuum) {
    statement->options =
        lappend(statement->options, makeDefElem(pstrdup("truncate"), node_as(makeInteger(0)), -1));
  }
  statement->rels = lappend(NIL, makeVacuumRelation(nullptr, table, columns));
  ExecVacuum(make_parsestate(nullptr), statement, is_vacuum);
}

}  // namespace

void analyze_keys(const Rollup& rollup) {
  const Oid stored = rollup.find(parts::stored);
  List* columns = rollup.has_ledger() ? lappend(NIL, makeString(pstrdup(hidden_columns::is_unindexed))) : NIL;
  for (int key = read_definition(rollup).key_count(); key > 0; --key) {
    columns = lappend(columns, makeString(get_attname(stored, static_cast<AttrNumber>(key), false)));
  }
  CommandCounterIncrement();
  run_vacuum_statement(false, stored, columns);
}

void vacuum_table(Oid table) { run_vacuum_statement(true, table, NIL); }

}  // namespace ballpark::postgres
