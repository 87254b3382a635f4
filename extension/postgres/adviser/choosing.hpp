#pragma once

#include "adviser/group_counts.hpp"
#include "adviser/needs.hpp"
#include "adviser/source_indexes.hpp"

// Choosing few roll-ups of one table for many needs. Each need starts with a proposal of its own, and two
// proposals are joined while their readers lose less by that than another roll-up is worth.

namespace ballpark::postgres {

inline constexpr int most_rollups_of_a_table = 6;
// The margin is for the errors of our costs, so that the planner agrees.
inline constexpr double least_gain = 2;

// A roll-up that could be made. Its outputs are those of its needs.
struct Proposal {
  List* needs = NIL;
  // Apart from the time key, unless a need has that very expression as a key.
  List* keys = NIL;
  RangeColumn time = {};
  size_t unit = hour_unit;
  double groups = 0;
  // The weighted cost that its needs would be spared. 0 unless each would be well served.
  double saving = 0;
  bool lacks_index = false;

  List* all_keys() const { return time ? list_append_unique(list_copy(keys), time.key(unit)) : keys; }
};

// Whether even a roll-up of one group could serve it well.
bool could_gain(const Need& need);
// The weighted cost that it would be spared, if the proposal can serve it. 0 unless it would be well served.
double saving_of(const Need& need, const Proposal& proposal, double rows);

class Chooser {
 public:
  Chooser(GroupCounts& counts, const SourceIndexes& indexes) : counts_(counts), indexes_(indexes) {}

  // Asks for the counts that proposal_for() will need. False if the table has too many keys or outputs.
  bool prepare(const Need& need);
  Proposal proposal_for(Need* need);
  // Both lists are of Proposal. The result has the best first, and none that saves less than that.
  // While there are more than `places`, it joins them even at a loss.
  List* join_proposals(List* proposals, double least_saving, int places);

 private:
  void judge(Proposal& proposal);
  Proposal* joined(const Proposal& one, const Proposal& other);
  List* joined_by_keys(List* proposals);

  GroupCounts& counts_;
  const SourceIndexes& indexes_;
  List* outputs_ = NIL;
};

// The keys in the order that suits the readers' conditions, with the time key among them.
List* ordered_keys(const Proposal& proposal);

}  // namespace ballpark::postgres
