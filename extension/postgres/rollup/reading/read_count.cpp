#include "rollup/reading/read_count.hpp"

extern "C" {
#include <pgstat.h>
}

// It is the ledger's count of rows fetched. The server adds to that of a table only in a bitmap scan, and the
// ledger has no index.

namespace ballpark::postgres {

void count_read(const Rollup& rollup) {
  if (!OidIsValid(rollup.ledger())) return;
  Relation ledger = table_open(rollup.ledger(), AccessShareLock);
  pgstat_count_heap_fetch(ledger);
  table_close(ledger, AccessShareLock);
}

int64 reads_of(const Rollup& rollup) {
  const Datum ledger = ObjectIdGetDatum(rollup.ledger());
  return DatumGetInt64(DirectFunctionCall1(pg_stat_get_tuples_fetched, ledger)) +
         DatumGetInt64(DirectFunctionCall1(pg_stat_get_xact_tuples_fetched, ledger));
}

}  // namespace ballpark::postgres
