#include "adviser/choosing.hpp"

#include "planner/read_cost.hpp"
#include "planner/time/split_cost.hpp"
#include "rollup/catalog/partials.hpp"

namespace ballpark::postgres {
namespace {

// A pass adds each row to a sketch for each set of keys, and the proposals are compared in pairs.
constexpr int most_sets_of_keys = 512;
constexpr int most_outputs_of_a_table = 256;
constexpr int most_proposals_compared = 64;
// A few queries, too, should share a roll-up if that costs them little.
constexpr double price_in_savings_of_a_need = 0.2;
// An index slows the writers too.
constexpr double price_of_an_index_in_rollups = 0.5;
// With fewer, its upkeep costs about as much as a second table's.
constexpr double fewest_rows_of_a_group = 10;

// The planner opens the roll-up, and plans the query a second time.
constexpr Cost cost_of_starting = 2 * cost_of_opening_a_rollup;
// A stored sketch grows by about this much for each row, up to about that size.
constexpr double sketch_bytes_for_a_row = 4;
constexpr double bytes_of_a_full_sketch = 7000;

Cost served_cost(const Need& need, double rows, double groups, size_t unit) {
  Cost of_group = cost_of_testing_a_row + cost_of_a_group + cost_of_a_partial + cpu_tuple_cost;
  const double sketch_pages =
      std::min(sketch_bytes_for_a_row * rows / groups, bytes_of_a_full_sketch) / BLCKSZ;
  for (Node* const output : Each<Node*>(need.outputs)) {
    of_group += output_rule_of(output)->is_sketch()
                    ? cost_of_a_sketch + sketch_pages * cost_of_a_page_of_sketches
                    : cost_of_a_partial;
  }
  const double share = std::min(need.rows / rows, 1.0);
  // What the plan did with each row, such as sorting it, it does with each group.
  return cost_of_starting + need.other_cost + groups * (cost_of_testing_an_index_entry + share * of_group) +
         (need.split_share[unit] * split_row_against_scanned + groups / rows) * (need.cost - need.other_cost);
}

double worth_of(const Proposal& proposal, double price) {
  return proposal.saving - (proposal.lacks_index ? price * price_of_an_index_in_rollups : 0);
}

struct Join {
  Proposal* one;
  Proposal* other;
  Proposal* both;
  // Against making both, or only the better if the other is not worth its price.
  double gain;
};

int count_readers(const Proposal& proposal, Callback<bool(const Need&)> is_counted) {
  int count = 0;
  for (const Need* const need : Each<Need*>(proposal.needs)) count += is_counted(*need) ? 1 : 0;
  return count;
}

List* best_of(List* proposals, int count) {
  sort_by<Proposal*>(proposals, [](const Proposal* proposal) { return -proposal->saving; });
  return list_truncate(proposals, count);
}

}  // namespace

bool could_gain(const Need& need) { return (cost_of_starting + need.other_cost) * least_gain < need.cost; }

double saving_of(const Need& need, const Proposal& proposal, double rows) {
  const Cost cost = served_cost(need, rows, proposal.groups, proposal.unit);
  return cost * least_gain < need.cost ? need.weight * (need.cost - cost) : 0;
}

bool Chooser::prepare(const Need& need) {
  List* const new_outputs = list_difference(need.outputs, outputs_);
  if (list_length(outputs_) + list_length(new_outputs) > most_outputs_of_a_table) return false;
  for (size_t unit = 0; unit < time_units.size(); ++unit) {
    for (List* const list : {need.keys, need.cured().keys}) {
      const std::optional<KeySet> keys =
          counts_.set_of(Proposal{.keys = list, .time = need.time, .unit = unit}.all_keys());
      if (!keys || (counts_.wanted_count() >= most_sets_of_keys && !counts_.is_wanted(*keys))) return false;
      counts_.want(*keys);
    }
  }
  outputs_ = list_concat(outputs_, new_outputs);
  return true;
}

// Picks the unit that saves most.
void Chooser::judge(Proposal& proposal) {
  CHECK_FOR_INTERRUPTS();
  const KeySet keys = counts_.set_of(proposal.keys).value_or(KeySet());
  // If no unit serves, the one that is reported is that which comes nearest.
  std::pair<bool, double> best;
  for (size_t unit = 0; unit < (proposal.time ? time_units.size() : 1); ++unit) {
    const KeySet time_key =
        proposal.time ? counts_.set_of(lappend(NIL, proposal.time.key(unit))).value_or(KeySet()) : KeySet();
    const double groups = counts_.groups(keys | time_key);
    double saving = 0;
    bool serves_all = groups * fewest_rows_of_a_group <= counts_.rows();
    for (const Need* const need : Each<Need*>(proposal.needs)) {
      const Cost cost = served_cost(*need, std::max(counts_.rows(), 1.0), groups, unit);
      serves_all &= cost * least_gain < need->cost;
      saving += need->weight * (need->cost - cost);
    }
    if (unit == 0 || std::pair(serves_all, saving) > best) {
      best = {serves_all, saving};
      proposal.unit = unit;
      proposal.groups = groups;
      proposal.saving = serves_all ? saving : 0;
    }
  }
  proposal.lacks_index = proposal.time && !indexes_.finds_split_groups(proposal.keys, proposal.time.column);
}

Proposal Chooser::proposal_for(Need* need) {
  Proposal proposal{.needs = lappend(NIL, need), .keys = need->keys, .time = need->time};
  judge(proposal);
  return proposal;
}

// Null if it would not serve them all.
Proposal* Chooser::joined(const Proposal& one, const Proposal& other) {
  if (one.time && other.time && !equal(one.time.column, other.time.column)) return nullptr;
  Proposal both{.needs = list_concat_copy(one.needs, other.needs),
                .keys = list_union(one.keys, other.keys),
                .time = one.time ? one.time : other.time};
  judge(both);
  return both.saving > 0 ? new_object<Proposal>(both) : nullptr;
}

// Joining those with the same keys costs their readers nothing, and leaves far fewer pairs to try.
List* Chooser::joined_by_keys(List* proposals) {
  struct Group {
    KeySet keys;
    Proposal proposal;
  };
  const std::span<Group> room = new_array<Group>(list_length(proposals));
  std::span<Group> groups = room.first(0);
  for (const Proposal* const own : Each<Proposal*>(proposals)) {
    CHECK_FOR_INTERRUPTS();
    const KeySet keys = counts_.set_of(own->all_keys()).value_or(KeySet());
    const auto known = std::ranges::find_if(groups, [&](const Group& group) {
      return group.keys == keys && equal(group.proposal.time.column, own->time.column);
    });
    if (known != groups.end()) {
      known->proposal.needs = list_concat(known->proposal.needs, own->needs);
    } else {
      groups = room.first(groups.size() + 1);
      groups.back() = {keys, {.needs = list_copy(own->needs), .keys = own->keys, .time = own->time}};
    }
  }
  List* distinct = NIL;
  for (Group& group : groups) {
    judge(group.proposal);
    distinct = lappend(distinct, &group.proposal);
  }
  return distinct;
}

List* Chooser::join_proposals(List* proposals, double least_saving, int places) {
  double price = 0;
  for (const Proposal* const own : Each<Proposal*>(proposals)) price += own->saving / list_length(proposals);
  price = std::max(price * price_in_savings_of_a_need, least_saving);

  List* distinct = joined_by_keys(proposals);
  if (list_length(distinct) > most_proposals_compared) distinct = best_of(distinct, most_proposals_compared);
  List* chosen = NIL;
  List* joins = NIL;
  const auto add = [&](Proposal* one) {
    for (Proposal* const other : Each<Proposal*>(chosen)) {
      Proposal* const both = joined(*other, *one);
      if (both == nullptr) continue;
      const double first = worth_of(*one, price);
      const double second = worth_of(*other, price);
      const double gain = worth_of(*both, price) - first - second + std::min({price, first, second});
      joins = lappend(joins, new_object<Join>(Join{one, other, both, gain}));
    }
    chosen = lappend(chosen, one);
  };
  for (Proposal* const proposal : Each<Proposal*>(distinct)) add(proposal);
  const auto worthwhile = [&] {
    List* found = NIL;
    for (Proposal* const proposal : Each<Proposal*>(chosen)) {
      if (worth_of(*proposal, least_saving) >= least_saving) found = lappend(found, proposal);
    }
    return found;
  };
  while (joins != NIL) {
    const auto* best = static_cast<const Join*>(linitial(joins));
    for (const Join* const join : Each<Join*>(joins)) best = join->gain > best->gain ? join : best;
    if (best->gain <= 0 && list_length(worthwhile()) <= places) break;
    chosen = list_delete_ptr(list_delete_ptr(chosen, best->one), best->other);
    List* left = NIL;
    for (Join* const join : Each<Join*>(joins)) {
      const auto is_gone = [&](const Proposal* proposal) {
        return proposal == best->one || proposal == best->other;
      };
      if (!is_gone(join->one) && !is_gone(join->other)) left = lappend(left, join);
    }
    list_free(std::exchange(joins, left));
    add(best->both);
  }
  return best_of(worthwhile(), most_rollups_of_a_table);
}

// An index is bounded by its first keys for as long as each is fixed, and then by one range.
List* ordered_keys(const Proposal& proposal) {
  const auto readers_fixing = [&](Node* key) {
    return count_readers(proposal, [&](const Need& need) { return list_member(need.fixed_keys, key); });
  };
  List* keys = list_copy(proposal.keys);
  if (proposal.time) keys = list_delete(keys, proposal.time.key(proposal.unit));
  sort_by<Node*>(keys, [&](Node* key) { return -readers_fixing(key); });
  if (!proposal.time) return keys;
  // A fixed key before the time costs a reader who leaves it open little, as the time has an index of its
  // own.
  const int readers_of_ranges =
      count_readers(proposal, [](const Need& need) { return need.has_bound_on_time; });
  int place = 0;
  while (place < list_length(keys) && 4 * readers_fixing(node_as(list_nth(keys, place))) > readers_of_ranges)
    ++place;
  return list_insert_nth(keys, place, proposal.time.key(proposal.unit));
}

}  // namespace ballpark::postgres
