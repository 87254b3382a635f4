#pragma once

#include "planner/key_matching.hpp"
#include "planner/time/time_terms.hpp"

namespace ballpark::postgres {

// Gathers what a rewritten query does with the roll-up's time columns.
class TimeUses {
 public:
  // `root` is the level of the query that reads the source.
  TimeUses(PlannerInfo* root, const KeyMatching& keys) : root_(root), keys_(keys) {}

  // False if a use has a parameter that cannot be worked out before the groups are read.
  bool try_add(Node* rewritten);
  // With their prices.
  TimeTerms finish();

 private:
  bool may_work_out(Node* part, Node* parameter) const;
  TimeColumn& column_for(const Var& var);
  Node* condition_on(const TimeColumn& column, Node* qual);

  PlannerInfo* root_;
  const KeyMatching& keys_;
  TimeTerms terms_;
};

}  // namespace ballpark::postgres
