#pragma once

#include "adviser/needs.hpp"

// The advice for one table: it measures the table, chooses, and checks the choice with the planner.

namespace ballpark::postgres {

struct Advice {
  const char* statement;
  // Of the queries that it serves, ascending.
  List* positions;
  double groups;
  double bytes;
  const char* note;
  double saving;
};

// Each is a Need of that table, in the order of the queries. Returns a list of Advice, and gives a note to
// each query that is left out. `taken_names` is as for create_statement().
List* advice_for_table(Oid relid, List* needs, double least_saving, List*& taken_names);

}  // namespace ballpark::postgres
