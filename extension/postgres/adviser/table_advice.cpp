#include "adviser/table_advice.hpp"

#include "adviser/sizes.hpp"
#include "adviser/statement.hpp"
#include "planner/read_cost.hpp"
#include "planner/time/split_cost.hpp"
#include "rollup/api/arguments.hpp"
#include "rollup/catalog/checks.hpp"
#include "rollup/catalog/citus_metadata.hpp"
#include "rollup/catalog/partials.hpp"
#include "rollup/catalog/trigger_lookup.hpp"
#include "rollup/reading/status.hpp"
#include "server/identity.hpp"
#include "server/subtransaction.hpp"
#include "server/table_size.hpp"

extern "C" {
#include <optimizer/clauses.h>
#include <utils/rls.h>
}

namespace ballpark::postgres {
namespace {

// Of the table's bytes, for all its roll-ups together.
constexpr double largest_share_of_bytes = 1.0 / 3;

void leave_out(const Need& need, const char* reason) { need.query->explain(reason, need.rows); }

void leave_out(List* needs, const char* reason) {
  for (const Need* const need : Each<Need*>(needs)) leave_out(*need, reason);
}

// An aggregate's argument is worked out only for the rows that pass its filter.
Node* only_where(Expr* filter, Node* argument) {
  if (filter == nullptr || IsA(argument, Var) || IsA(argument, Const)) return argument;
  CaseWhen* const when = makeNode(CaseWhen);
  when->expr = filter;
  when->result = node_as<Expr>(argument);
  CaseExpr* const choice = makeNode(CaseExpr);
  choice->casetype = exprType(argument);
  choice->casecollid = exprCollation(argument);
  choice->args = lappend(NIL, when);
  choice->defresult = node_as<Expr>(make_null_const(argument));
  return node_as(choice);
}

// The keys, and what its aggregates take from a row.
List* expressions_of(List* keys, List* outputs) {
  List* expressions = list_copy(keys);
  for (Node* const output : Each<Node*>(outputs)) {
    Expr* const filter = node_as<Aggref>(output)->aggfilter;
    if (filter != nullptr) expressions = list_append_unique(expressions, filter);
    for (Node* const argument : Each<Node*>(arguments_of(output)))
      expressions = list_append_unique(expressions, only_where(filter, argument));
  }
  return expressions;
}

// The roll-ups that a table has.
struct Existing {
  struct One {
    const char* name;
    const char* query;
  };

  List* all = NIL;  // of One
  double bytes = 0;
  // Of one that is building or stale, or null.
  const char* unready_name = nullptr;

  explicit Existing(Oid relid) {
    for (const Oid view : Each<Oid>(rollup_views_on(relid))) {
      const RollupName found = rollup_name_of(view, parts::view);
      Rollup rollup{};
      if (!lock_current_about(found, lock_out_replacements) || try_open_rollup(found, rollup) != nullptr)
        continue;
      const char* const name = name_for_search_path(rollup.view);
      const Health health = health_of(rollup);
      all = lappend(all, new_object<One>(One{name, rollup.about.query}));
      bytes += static_cast<double>(health.bytes);
      if (health.state != RollupState::ready) unready_name = name;
    }
  }

  // Null if none has this query.
  const char* name_with(const char* query) const {
    for (const One* const one : Each<One*>(all)) {
      if (strcmp(one->query, query) == 0) return one->name;
    }
    return nullptr;
  }
};

class TableAdviser {
 public:
  TableAdviser(Oid relid, double least_saving, List*& taken_names)
      : relid_(relid),
        least_saving_(least_saving),
        taken_names_(taken_names),
        reader_(reader_for(relid, GetUserId())) {}

  List* run(List* needs) {
    std::optional<SourceIndexes> indexes;
    // Reading an index's expression can run the owner's functions.
    run_as(reader_, [&] { indexes.emplace(relid_); });
    indexes_ = &*indexes;
    const Existing existing(relid_);
    if (existing.unready_name != nullptr) {
      leave_out(needs, psprintf("the roll-up %s is building or stale, so what it serves and its size are not "
                                "known; refresh it, and ask again",
                                existing.unready_name));
      return NIL;
    }
    const int places = most_rollups_of_a_table - list_length(existing.all);
    List* const proposals = choose(needs, places);
    const std::span<double> bytes = estimate_bytes(relid_, reader_, proposals, counts_);
    double room = pages_of_whole_table(relid_) * BLCKSZ * largest_share_of_bytes - existing.bytes;
    List* advice = NIL;
    const double* next_bytes = bytes.data();
    for (Proposal* const proposal : Each<Proposal*>(proposals)) {
      const double size = *next_bytes++;
      // What the better ones save its needs already is no gain of its own.
      double gain = proposal->saving;
      for (const Need* const need : Each<Need*>(proposal->needs)) gain -= need->saving;
      if (gain < least_saving_) continue;
      if (const char* const same = existing.name_with(defining_query(relid_, *proposal))) {
        leave_out(proposal->needs,
                  psprintf("%s is the roll-up for it, and rollup_explain says why it does not serve", same));
      } else if (list_length(advice) >= places) {
        leave_out(proposal->needs, psprintf("its roll-up would bring those of %s to more than %d",
                                            name_for_search_path(relid_), most_rollups_of_a_table));
      } else if (size > room) {
        leave_out(proposal->needs,
                  psprintf("its roll-up would take %.0f bytes, which would bring those of %s "
                           "to more than a third of its size",
                           size, name_for_search_path(relid_)));
      } else if (Advice* const checked = advice_from(*proposal, size, needs)) {
        advice = lappend(advice, checked);
        room -= size;
      }
    }
    for (const Need* const need : Each<Need*>(needs)) {
      if (Advice* const own = need->met_by)
        own->positions = list_append_unique_int(own->positions, need->query->position);
    }
    return advice;
  }

 private:
  const char* list_of(List* expressions) const {
    const char* list = "";
    for (Node* const expr : Each<Node*>(expressions)) list = after_comma(list, deparse(expr, relid_));
    return list;
  }

  // Null if none of its expressions fails for a row. The roll-up would, and so would the write of such a row.
  const char* failure_of(const Need& need) const {
    for (Node* const expr : Each<Node*>(expressions_of(need.keys, need.outputs))) {
      if (const char* const failure = counts_.failure_of(expr))
        return psprintf("a roll-up would work out %s for every row, and for one that fails: %s",
                        deparse(expr, relid_), failure);
    }
    return nullptr;
  }

  const char* reason_for_no_gain(const Need& need, const Proposal& own, Chooser& chooser) const {
    if (counts_.rows() == 0) return "its table has no rows now, or has been rewritten meanwhile";
    if (need.time && std::ranges::min(need.split_share) * split_row_against_scanned * least_gain >= 1)
      return "its use of time cuts through too many groups, even of a minute";
    const char* const keys = list_of(own.all_keys());
    const char* const reason =
        *keys == '\0'
            ? "the planner takes it to be cheap already"
            : psprintf("a roll-up by %s would have about %.0f groups for %.0f rows, and would save it little",
                       keys, own.groups, counts_.rows());
    Need cured = need.cured();
    return chooser.proposal_for(&cured).saving == 0 ? reason : psprintf("%s; %s", reason, need.cure_for_keys);
  }

  // A list of Proposal, the best first. It makes at most three passes, unless an expression fails.
  List* choose(List* needs, int places) {
    Chooser chooser(counts_, *indexes_);
    List* prepared = NIL;
    for (Need* const need : Each<Need*>(needs)) {
      if (chooser.prepare(*need)) {
        prepared = lappend(prepared, need);
        counts_.try_on_rows(expressions_of(NIL, need->outputs));
      } else {
        leave_out(*need,
                  "the table's queries have too many different keys or aggregates; ask for fewer at once");
      }
    }
    counts_.count();

    List* own_proposals = NIL;
    for (Need* const need : Each<Need*>(prepared)) {
      if (const char* const failure = failure_of(*need)) {
        leave_out(*need, failure);
      } else if (const Proposal own = chooser.proposal_for(need); own.saving == 0) {
        leave_out(*need, reason_for_no_gain(*need, own, chooser));
      } else {
        own_proposals = lappend(own_proposals, new_object<Proposal>(own));
        // It stands unless the need is met.
        leave_out(
            *need,
            "a roll-up for it would save little beside the other queries, and each one slows the writers");
      }
    }
    const auto join = [&] {
      List* const joined = chooser.join_proposals(own_proposals, least_saving_, places);
      for (const Proposal* const proposal : Each<Proposal*>(joined)) counts_.want(keys_of(*proposal));
      return joined;
    };
    List* chosen = join();
    if (!counts_.is_any_guessed()) return chosen;
    counts_.count();
    chosen = join();
    if (counts_.wanted_count() > 0) counts_.count();
    for (Proposal* const proposal : Each<Proposal*>(chosen))
      proposal->groups = counts_.groups(keys_of(*proposal));
    return chosen;
  }

  KeySet keys_of(const Proposal& proposal) { return counts_.set_of(proposal.all_keys()).value_or(KeySet()); }

  // It checks the very text that it advises, as rollup_create and then the planner will. Null if that is of
  // no use. It meets any of the table's needs that it can, and not only the proposal's.
  Advice* advice_from(Proposal& proposal, double bytes, List* needs) {
    const char* const query = defining_query(relid_, proposal);
    Definition definition{};
    const ErrorData* const error = error_of_trial([&] {
      Query* const parsed = parse_one_select(query);
      run_as(reader_, [&] {
        definition = read_definition("rollup_create", parsed, true);
        check_definition("rollup_create", definition);
      });
    });
    if (error != nullptr) {
      leave_out(proposal.needs, error->message);
      return nullptr;
    }
    List* met = NIL;
    for (Need* const need : Each<Need*>(proposal.needs)) {
      if (const char* const obstacle = obstacle_to_meeting(*need, definition, reader_)) {
        leave_out(*need, obstacle);
      } else {
        met = lappend(met, need);
      }
    }
    if (met == NIL) return nullptr;
    for (Need* const need : Each<Need*>(list_difference_ptr(needs, proposal.needs))) {
      if (need->met_by == nullptr && saving_of(*need, proposal, counts_.rows()) > 0 &&
          obstacle_to_meeting(*need, definition, reader_) == nullptr)
        met = lappend(met, need);
    }
    const char* const note = psprintf("%s%s%s", note_on_gain(proposal), note_on_writes(proposal),
                                      note_on_index(proposal, !definition.can_subtract_rows()));
    auto* const advice = new_object<Advice>(Advice{create_statement(relid_, proposal, taken_names_), NIL,
                                                   proposal.groups, bytes, note, proposal.saving});
    for (Need* const need : Each<Need*>(met)) {
      need->met_by = advice;
      need->saving = saving_of(*need, proposal, counts_.rows());
    }
    return advice;
  }

  const char* note_on_gain(const Proposal& proposal) const {
    double cost = 0;
    for (const Need* const need : Each<Need*>(proposal.needs))
      cost += need->weight * (need->cost - need->other_cost);
    return psprintf(
        "It has a group for about every %.0f rows, and is about %.0f times cheaper to read than the table.",
        counts_.rows() / proposal.groups, cost / (cost - proposal.saving));
  }

  static const char* note_on_writes(const Proposal& proposal) {
    const bool may_fail = contain_leaked_vars(node_as(expressions_of(proposal.keys, outputs_of(proposal))));
    return may_fail ? " Each write will work out its expressions, and fail if one does." : "";
  }

  // A script may cut the statement out and run it. So it comes last, and the note has nothing of a query's
  // text before it. One index can serve several roll-ups.
  const char* note_on_index(const Proposal& proposal, bool recounts) {
    List* const keys = ordered_keys(proposal);
    List* columns = NIL;
    const char* purpose = nullptr;
    if (proposal.time && !indexes_->finds_split_groups(proposal.keys, proposal.time.column)) {
      purpose = "A query reads the rows at the edges of its time";
      for (Node* const key : Each<Node*>(keys)) {
        if (equal(key, proposal.time.key(proposal.unit))) break;
        if (IsA(key, Var)) columns = lappend(columns, key);
      }
      columns = list_append_unique(columns, proposal.time.column);
    } else if (recounts && keys != NIL && !indexes_->finds_groups(keys) &&
               has_had_updates_or_deletes(relid_)) {
      purpose = "After an update or a delete, it counts the group again";
      columns = keys;
    } else {
      return "";
    }
    indexes_->assume(columns);
    return psprintf(" %s from the table, which needs an index: %s", purpose,
                    index_statement(relid_, columns));
  }

  Oid relid_;
  double least_saving_;
  List*& taken_names_;
  Oid reader_;
  GroupCounts counts_{relid_, reader_};
  SourceIndexes* indexes_ = nullptr;
};

// No lock is kept between planning a query and reading its table.
bool has_lost_a_column(Oid relid, List* needs) {
  List* expressions = NIL;
  for (const Need* const need : Each<Need*>(needs))
    expressions = lappend(lappend(lappend(expressions, need->keys), need->outputs), need->time.column);
  return contain_node(node_as(expressions), [&](Node* node) {
    return IsA(node, Var) && get_atttype(relid, node_as<Var>(node)->varattno) != exprType(node);
  });
}

// Null if there is none. It locks the table, and raises if no roll-up can be kept of it.
const char* obstacle_in_source(Oid relid, List* needs) {
  LockRelationOid(relid, AccessShareLock);
  if (get_rel_name(relid) == nullptr) return "its table has been dropped meanwhile";
  if (has_lost_a_column(relid, needs)) return "its table has been altered meanwhile; ask again";
  for (const Oid table : Each<Oid>(table_and_partitions(relid, AccessShareLock)))
    check_table("rollup_create", table, relid);
  if (citus::distribution_of(relid))
    return "Citus distributes the table, so a roll-up of it is read only by name";
  if (check_enable_rls(relid, InvalidOid, true) == RLS_ENABLED)
    return "row security hides some of the rows that a roll-up would count; ask as the table's owner";
  return nullptr;
}

}  // namespace

List* advice_for_table(Oid relid, List* needs, double least_saving, List*& taken_names) {
  List* hopeful = NIL;
  for (Need* const need : Each<Need*>(needs)) {
    if (could_gain(*need)) {
      hopeful = lappend(hopeful, need);
    } else {
      leave_out(
          *need,
          need->other_cost * 2 > need->cost && need->other_cost > cost_of_opening_a_rollup
              ? "much of its cost is in the other relations that it joins, which a roll-up leaves as it is"
              : "the planner takes it to be cheap already");
    }
  }
  if (hopeful == NIL) return NIL;
  List* advice = NIL;
  const ErrorData* const error = error_of_trial([&] {
    if (const char* const obstacle = obstacle_in_source(relid, hopeful)) return leave_out(hopeful, obstacle);
    advice = TableAdviser(relid, least_saving, taken_names).run(hopeful);
  });
  if (error != nullptr) leave_out(hopeful, error->message);
  return advice;
}

}  // namespace ballpark::postgres
