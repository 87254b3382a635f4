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
Node* mutate_tree(Node* tree, Callback<Node*(Node*)> replacement);
// Whether `is_wanted` holds for any node. It does not look into subqueries.
bool contain_node(Node* tree, Callback<bool(Node*)> is_wanted);
// The same as mutate_tree() for all of a query's expressions. `replacement` is given the Query of each
// SubLink and CTE. The subqueries in FROM are copied as they are.
Query* mutate_query(Query* query, Callback<Node*(Node*)> replacement);
// This one looks into all subqueries, and asks about each Query too.
bool query_contains_node(Query* query, Callback<bool(Node*)> is_wanted);

// For a tree as the grammar gives it. It looks into a node only if `visit` returns true.
void for_each_raw_node(Node* tree, Callback<bool(Node*)> visit);

// A Var with varno 1.
Node* make_var(int attnum, Oid type, int32 typmod, Oid collation);
Node* make_var(TupleDesc tupdesc, int attnum);
Node* make_oid_const(Oid value);
Node* make_int4_const(int32 value);
Node* make_int8_const(int64 value);
Node* make_float8_const(double value);
Node* make_text_const(const char* text);
Node* make_null_const(Node* expr);
// With a copy of the value.
Node* make_const_like(Node* expr, NullableDatum value);
Node* make_param(int number, Oid type, int32 typmod = -1, Oid collation = InvalidOid);
// Of the value as a whole, even if it is a row.
Node* make_null_test(Node* value, NullTestType kind);
// By the B-tree operator of their type, which has no collation.
Node* make_comparison(Node* left, int16 strategy, Node* right);
// One whose first argument is text is under the default collation.
Node* make_call(Oid funcid, List* arguments, CoercionForm form = COERCE_EXPLICIT_CALL);
Node* make_aggref(Oid aggregate, List* arguments, Expr* filter);
// With the schema pg_catalog, so that the search path has no say.
List* builtin_operator_name(const char* symbol);

Node* without_relabeling(Node* expr);

// Such as $1, and not one that the plan itself sets.
bool is_extern_param(Node* node);
// Whether it is the text 'epoch', as the first argument of extract() or date_part() can be.
bool is_epoch_field(Node* field);

// Whether its equal values can be told apart, as 1.0 and 1.00 can, or two spellings of a citext.
bool lacks_equalimage(Node* expr);

// Also the functions of its operators and casts, and its aggregates.
List* pull_funcids(Node* tree);

// The column numbers that the tree reads. 0 stands for the whole row and for every system column.
Bitmapset* pull_attnums(Node* tree);

// Those of its subqueries too, each with how many levels below the query it is.
void for_each_range_table_entry(Query* query, Callback<void(RangeTblEntry&, Index)> visit);

// Under the current search path. Null if the text is not one SELECT. Any parameters get the types that their
// places call for.
Query* parse_one_select(const char* sql, bool may_have_parameters = false);

// The parse tree of one statement that we wrote, for running it with no lookup of its names.
Node* parse_own_statement(const char* sql);

// For showing and comparing. Its constants read back as they were, whatever the session prefers.
const char* deparse(Node* expr, Oid relid);

}  // namespace ballpark::postgres
