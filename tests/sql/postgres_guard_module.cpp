// A library for postgres_guard_test.py, with functions that make the mistakes that the extension guards
// against.

#include <stdexcept>

// After the C++ headers.
#include "server/containers.hpp"

extern "C" {
PG_MODULE_MAGIC;
}

namespace ballpark::postgres {

BALLPARK_FUNCTION(throw_in_guard) {
  const std::string_view kind = bytes_of(PG_GETARG_DATUM(0));
  PG_RETURN_BOOL(guarded("throw_in_guard", [&](Host& /*host*/) {
    if (kind == "ours") fail(Fault::overflow, "too large");
    if (kind == "bad_alloc") throw std::bad_alloc();
    if (kind == "standard") throw std::length_error("too long");
    if (kind == "other") throw 7;
    return true;
  }));
}

// Takes the node that the first argument spells for the struct that the second names.
BALLPARK_FUNCTION(cast_node) {
  void* const node = stringToNode(TextDatumGetCString(PG_GETARG_DATUM(0)));
  const std::string_view type = bytes_of(PG_GETARG_DATUM(1));
  if (type == "List") PG_RETURN_BOOL(node_as<List>(node) == node);
  if (type == "Expr") PG_RETURN_BOOL(node_as<Expr>(node) == node);
  if (type == "RangeTblRef") PG_RETURN_BOOL(node_as<RangeTblRef>(node) == node);
  PG_RETURN_BOOL(node_as(node) == node);
}

}  // namespace ballpark::postgres
