#include "estimates/query_rewriting.hpp"

#include "estimates/sketch_calls.hpp"
#include "rollup/catalog/citus_metadata.hpp"

extern "C" {
#include <catalog/pg_proc.h>
#include <foreign/fdwapi.h>
}

namespace ballpark::postgres {
namespace {

bool changes_or_locks_rows(Query* query) {
  return query_contains_node(query, [](Node* node) {
    return IsA(node, Query) &&
           (node_as<Query>(node)->commandType != CMD_SELECT || node_as<Query>(node)->rowMarks != NIL);
  });
}

// A function that writes must be declared both. random() is only volatile.
bool function_may_write(Oid function, void* /*context*/) {
  return func_volatile(function) == PROVOLATILE_VOLATILE && func_parallel(function) == PROPARALLEL_UNSAFE;
}

// As SELECT save(count(DISTINCT x)) would.
bool may_pass_estimate_to_writer(Query* query, Estimates wanted) {
  // A column can hold an estimate only if a subquery has one.
  const auto has_one_in_subquery = [&] {
    return query_contains_node(query, [&](Node* node) {
      return IsA(node, Query) && node != node_as(query) && has_exact_aggregate(node_as<Query>(node), wanted);
    });
  };
  return query_contains_node(query, [&](Node* call) {
    if (!check_functions_in_node(call, function_may_write, nullptr)) return false;
    return contain_node(call, [&](Node* node) {
      return is_exact_aggregate(node, wanted) || IsA(node, SubLink) || IsA(node, WindowFunc) ||
             (IsA(node, Var) && has_one_in_subquery());
    });
  });
}

// Citus and postgres_fdw have other servers work out the exact aggregates. With ours they might fetch every
// row, or refuse the query.
bool aggregates_on_another_server(Query* query) {
  bool is_remote = false;
  for_each_range_table_entry(query, [&](const RangeTblEntry& rte, Index /*depth*/) {
    if (is_remote || rte.rtekind != RTE_RELATION) return;
    is_remote = citus::distribution_of(rte.relid).has_value() ||
                (rte.relkind == RELKIND_FOREIGN_TABLE &&
                 GetFdwRoutineByRelId(rte.relid)->GetForeignUpperPaths != nullptr);
  });
  return is_remote;
}

class EstimateRewriter {
 public:
  EstimateRewriter(Estimates wanted, Oid schema) : wanted_(wanted), schema_(schema) {}

  // Policies and security barriers stay exact: a reader's setting must not change which rows it may see.
  Query* rewrite(Query* query) {
    check_stack_depth();
    for (const RangeTblEntry* const rte : Each<RangeTblEntry*>(query->rtable))
      policies_ = lappend(policies_, rte->securityQuals);
    Query* const copy = mutate_query(query, [&](Node* node) { return replacement_of(node); });
    for (RangeTblEntry* const rte : Each<RangeTblEntry*>(copy->rtable)) {
      if (rte->rtekind == RTE_SUBQUERY && !rte->security_barrier) rte->subquery = rewrite(rte->subquery);
    }
    return copy;
  }

  Estimates used() const { return used_; }

 private:
  Node* replacement_of(Node* node) {
    if (IsA(node, List) && list_member_ptr(policies_, node)) return copy_of(node);
    if (IsA(node, Query)) return node_as(rewrite(node_as<Query>(node)));
    if (!is_exact_aggregate(node, wanted_)) return nullptr;
    Node* const estimate = estimate_of(*node_as<Aggref>(node), schema_);
    if (estimate == nullptr) return nullptr;
    (is_exact_aggregate(node, {.distinct = true}) ? used_.distinct : used_.percentiles) = true;
    // Its arguments may have subqueries.
    return mutate_tree(estimate, [&](Node* part) { return replacement_of(part); });
  }

  Estimates wanted_;
  Oid schema_;
  Estimates used_;
  List* policies_ = NIL;
};

}  // namespace

bool has_exact_aggregate(Query* query, Estimates wanted) {
  return wanted && query_contains_node(query, [&](Node* node) { return is_exact_aggregate(node, wanted); });
}

Query* with_estimates(Query* query, Estimates wanted, Estimates* used) {
  if (used != nullptr) *used = {};
  // A rule can add a SELECT to a statement that writes.
  if (query->querySource != QSRC_ORIGINAL || !has_exact_aggregate(query, wanted)) return query;
  const Oid schema = extension_schema();
  if (!OidIsValid(schema) || changes_or_locks_rows(query) || may_pass_estimate_to_writer(query, wanted) ||
      aggregates_on_another_server(query)) {
    return query;
  }
  EstimateRewriter rewriter(wanted, schema);
  Query* const rewritten = rewriter.rewrite(query);
  if (used != nullptr) *used = rewriter.used();
  return rewriter.used() ? rewritten : query;
}

}  // namespace ballpark::postgres
