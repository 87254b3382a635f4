#pragma once

#include <memory>

#include "database/database.hpp"
#include "database/postgres/libpqxx.hpp"
#include "database/token_writer.hpp"

namespace ballpark {

// One COPY into the table, for any number of books. If the writer is destroyed before it has finished, the
// caller must roll back: libpqxx can end a COPY, but not abort it.
std::unique_ptr<TokenWriter> start_copy(pqxx::transaction_base& transaction, const UnitTable& table);

// One whole COPY.
void copy_rows(pqxx::transaction_base& transaction, const std::string& table, const Columns& columns,
               std::span<const RowView> rows);

}  // namespace ballpark
