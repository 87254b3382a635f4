#pragma once

#include "adviser/draft.hpp"

// What each query would need of a roll-up, and what it would gain.

namespace ballpark::postgres {

struct Advice;

// That of one table in one of a query's groupings.
struct Need : Draft {
  SentQuery* query;
  int grouping;
  Index rtindex;
  Oid source;

  // With no roll-up. `other_cost` is the part of it that goes to the other relations.
  Cost cost;
  Cost other_cost;
  // What a unit of that cost is worth beside other queries'.
  double weight;
  // Of the table, after the query's conditions.
  double rows;

  // The keys that it compares with a value or a list.
  List* fixed_keys = NIL;
  bool has_bound_on_time = false;
  // For each unit, the share of the groups that it would split, as at a local midnight.
  std::array<double, time_units.size()> split_share = {};

  // The advice that meets it, or null, and the weighted cost that this spares it.
  Advice* met_by = nullptr;
  double saving = 0;

  // As it would be after the cure for its keys.
  Need cured() const {
    Need need = *this;
    need.keys = list_difference(keys, curable_keys);
    return need;
  }
};

// The role that the adviser reads a table as. That is its owner if the caller has the owner's rights, as the
// table can have code of the owner's.
Oid reader_for(Oid relid, Oid caller);

// A list of Need. Where there is none, the query's note says why.
List* needs_of(SentQuery& query);

// Plans the need's query again. Returns why a roll-up with this definition would not serve it, or null.
const char* obstacle_to_meeting(const Need& need, const Definition& definition, Oid reader);

}  // namespace ballpark::postgres
