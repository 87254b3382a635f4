#include "server/spi.hpp"

extern "C" {
#include <executor/spi.h>
}

namespace ballpark::postgres {

void run_sql(const char* statement) {
  for_each_row_of(statement, [](std::span<const char*> /*row*/) {});
}

bool gives_a_row(const char* query) {
  bool is_found = false;
  for_each_row_of(psprintf("%s LIMIT 1", query), [&](std::span<const char*> /*row*/) { is_found = true; });
  return is_found;
}

void for_each_row_of(const char* query, Callback<void(std::span<const char*>)> take) {
  MemoryContext callers_memory = CurrentMemoryContext;
  SPI_connect();
  const int status = SPI_execute(query, false, 0);
  if (status < 0) elog(ERROR, "a roll-up's statement failed: %s", SPI_result_code_string(status));
  MemoryContextSwitchTo(callers_memory);
  const SPITupleTable* const rows = SPI_tuptable;
  for (uint64 row = 0; rows != nullptr && row < rows->numvals; ++row) {
    const auto texts = new_array<const char*>(rows->tupdesc->natts);
    int column = 0;
    for (const char*& text : texts) text = SPI_getvalue(rows->vals[row], rows->tupdesc, ++column);
    take(texts);
  }
  SPI_finish();
}

}  // namespace ballpark::postgres
