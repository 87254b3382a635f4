#pragma once

#include <memory>

#include "database/postgres/session.hpp"

namespace ballpark {

// Starts a COPY into the table.
std::unique_ptr<TokenWriter> copy_into(PostgresSession& session, const UnitTable& table);

}  // namespace ballpark
