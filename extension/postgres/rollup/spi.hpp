#pragma once

#include "sql/rollup/sql_text.hpp"
#include "sql/rollup/statements.hpp"

// After the C++ headers.
#include "guard.hpp"

extern "C" {
#include <access/table.h>
#include <access/xact.h>
#include <catalog/namespace.h>
#include <catalog/pg_class.h>
#include <executor/spi.h>
#include <storage/lmgr.h>
#include <utils/acl.h>
#include <utils/guc.h>
#include <utils/rel.h>
#include <utils/snapmgr.h>
}

// Running SQL from inside the extension. All of it needs SPI_connect(), and allocates in SPI's memory.

namespace ballpark::postgres {

// Inside the guard: a copy that ends in a NUL.
const char* to_c_string(Host& host, std::string_view text);

// The text that `write` returns. It runs inside the guard, so it may use the core and not the server.
template <class Write>
const char* written(Write write) {
  return guarded("rollup", [&](Host& host) { return to_c_string(host, write()); });
}

// Raises what `check` throws, as an error of `function`.
template <class Check>
void checked(const char* function, Check check) {
  guarded(function, [&](Host& /*host*/) {
    check();
    return true;
  });
}

// Both return the number of rows.
uint64 run(const char* sql);
// Sees all that has been committed, whatever the isolation level.
uint64 run_on_latest(const char* sql);
SPIPlanPtr prepare(const char* sql, int count = 0, Oid* types = nullptr);

// Of the last statement's rows, counted from 0. NULL is a null pointer.
const char* text_at(uint64 row, int column);
bool is_true(const char* query);
// The first column of a query on the latest catalogs.
List* oids_of(const char* query);

// Until leave(), code runs as `role`, cannot change the session, and finds only what it names in full. An
// error undoes it too.
struct Caller {
  Oid role;
  int security;
  int settings;
};
Caller become(Oid role);
void leave(const Caller& caller);
// Between become() and leave().
void set_for_now(const char* setting, const char* value);
// For statements that group many rows.
void plan_for_bulk();

// Reads the catalog, and raises if the relation is gone.
FormData_pg_class class_of(Oid relation);
const char* qualified_name(Oid relation);

}  // namespace ballpark::postgres
