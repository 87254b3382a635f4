#pragma once

#include "server/containers.hpp"

extern "C" {
#include <access/sysattr.h>
#include <nodes/makefuncs.h>
#include <nodes/pathnodes.h>
#include <optimizer/optimizer.h>
#include <rewrite/rewriteManip.h>
#include <utils/ruleutils.h>
}

// Expression trees. Unlike SQL text, a tree has no name that could come to mean another role's function.

namespace ballpark::postgres {

// A copy in which each node that `replacement` gives a value for is replaced by that, and not looked into.
Node* replace_nodes(Node* tree, Callback<Node*(Node*)> replacement);
// Whether `is_wanted` holds for any node. It does not look into subqueries.
bool has_node(Node* tree, Callback<bool(Node*)> is_wanted);

// A Var with varno 1.
Node* column_reference(int number, Oid type, int32 modifier, Oid collation);
Node* column_reference(TupleDesc columns, int number);
Node* oid_constant(Oid value);
Node* integer_constant(int32 value);
Node* bigint_constant(int64 value);
Node* null_like(Node* expression);
Node* call_aggregate(Oid aggregate, List* arguments, Expr* filter);

// Whether its equal values can be told apart, as 1.0 and 1.00 can, or two spellings of a citext.
bool has_variants(Node* expression);

// Also the functions of its operators and casts, and its aggregates.
List* functions_called(Node* tree);

// The column numbers that the tree reads. 0 stands for the whole row and for every system column.
Bitmapset* columns_read(Node* tree);

// Under the current search path. Null if the text is not one SELECT.
Query* parse_one_select(const char* sql);

// The parse tree of one statement that we wrote, for running it with no lookup of its names.
Node* parse_own_statement(const char* sql);

// For showing and comparing. Its constants read back as they were, whatever the session prefers.
const char* to_sql(Node* expression, Oid table);

}  // namespace ballpark::postgres
