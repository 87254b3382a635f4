#include "server/spi.hpp"

extern "C" {
#include <commands/vacuum.h>
#include <executor/spi.h>
#include <nodes/makefuncs.h>
}

namespace ballpark::postgres {
namespace {

void run_vacuum_statement(bool is_vacuum, Oid relid, List* columns) {
  VacuumStmt* const statement = makeNode(VacuumStmt);
  statement->is_vacuumcmd = is_vacuum;
  statement->options = lappend(NIL, makeDefElem(pstrdup("skip_locked"), nullptr, -1));
  // Giving pages back takes an exclusive lock, which a standby replays by cancelling its readers.
  if (is_vacuum) {
    statement->options =
        lappend(statement->options, makeDefElem(pstrdup("truncate"), node_as(makeInteger(0)), -1));
  }
  statement->rels = lappend(NIL, makeVacuumRelation(nullptr, relid, columns));
  ExecVacuum(make_parsestate(nullptr), statement, is_vacuum);
}

}  // namespace

void run_sql(const char* statement) {
  for_each_row_of(statement, [](std::span<const char*> /*row*/) {});
}

bool gives_a_row(const char* query) {
  bool is_found = false;
  for_each_row_of(psprintf("%s LIMIT 1", query), [&](std::span<const char*> /*row*/) { is_found = true; });
  return is_found;
}

void for_each_row_of(const char* query, Callback<void(std::span<const char*>)> take) {
  MemoryContext old_context = CurrentMemoryContext;
  SPI_connect();
  const int status = SPI_execute(query, false, 0);
  if (status < 0) elog(ERROR, "SPI_execute failed: %s", SPI_result_code_string(status));
  MemoryContextSwitchTo(old_context);
  const SPITupleTable* const rows = SPI_tuptable;
  for (uint64 row = 0; rows != nullptr && row < rows->numvals; ++row) {
    const auto texts = new_array<const char*>(rows->tupdesc->natts);
    int column = 0;
    for (const char*& text : texts) text = SPI_getvalue(rows->vals[row], rows->tupdesc, ++column);
    take(texts);
  }
  SPI_finish();
}

void vacuum_table(Oid relid) { run_vacuum_statement(true, relid, NIL); }

void analyze_columns(Oid relid, List* names) { run_vacuum_statement(false, relid, names); }

}  // namespace ballpark::postgres
