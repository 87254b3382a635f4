#pragma once

#include "adviser/choosing.hpp"

// A proposal as SQL. All of it is written from expression trees, and none is taken from a query's text. The
// names are those that the current search path calls for.

namespace ballpark::postgres {

// Those of its needs, each once.
List* outputs_of(const Proposal& proposal);

// The query that rollup_create takes.
const char* defining_query(Oid relid, const Proposal& proposal);

// It picks a name that no relation has, and that is not among `taken_names`, and adds it to those.
const char* create_statement(Oid relid, const Proposal& proposal, List*& taken_names);

const char* index_statement(Oid relid, List* columns);

}  // namespace ballpark::postgres
