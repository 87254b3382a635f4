#include "estimates/query_rewriting.hpp"

#include "estimates/sketch_calls.hpp"
#include "rollup/catalog/citus_metadata.hpp"

extern "C" {
#include <catalog/pg_aggregate.h>
#include <catalog/pg_inherits.h>
#include <catalog/pg_proc.h>
#include <foreign/fdwapi.h>
#include <storage/lmgr.h>
}

namespace ballpark::postgres {
namespace {

bool changes_or_locks_rows(Query* query) {
  return query_contains_node(query, [](Node* node) {
    return IsA(node, Query) &&
           (node_as<Query>(node)->commandType != CMD_SELECT || node_as<Query>(node)->rowMarks != NIL);
  });
}

// The server's own functions that write are parallel unsafe, unlike random(). dblink_exec() is not.
bool is_declared_as_writer(Oid function) {
  return OidIsValid(function) && func_volatile(function) == PROVOLATILE_VOLATILE &&
         (function >= FirstNormalObjectId || func_parallel(function) == PROPARALLEL_UNSAFE);
}

// An aggregate calls itself immutable, whatever its functions are.
bool function_may_write(Oid function, void* /*context*/) {
  if (get_func_prokind(function) != PROKIND_AGGREGATE) return is_declared_as_writer(function);
  HeapTuple tuple = SearchSysCacheCopy1(AGGFNOID, ObjectIdGetDatum(function));
  if (tuple == nullptr) return true;
  const auto& form = form_of<FormData_pg_aggregate>(tuple);
  return std::ranges::any_of(
      std::array{form.aggtransfn, form.aggfinalfn, form.aggmtransfn, form.aggminvtransfn, form.aggmfinalfn},
      is_declared_as_writer);
}

bool calls_writer(Node* tree);

bool domain_check_may_write(Oid domain) {
  // The server points to it until the memory context is reset.
  DomainConstraintRef* const checks = new_object<DomainConstraintRef>();
  InitDomainConstraintRef(domain, checks, CurrentMemoryContext, false);
  for (const DomainConstraintState* const check : Each<DomainConstraintState*>(checks->constraints)) {
    if (calls_writer(node_as(check->check_expr))) return true;
  }
  return false;
}

bool calls_writer(Node* tree) {
  const auto is_call = [](Node* node) {
    return IsA(node, CoerceToDomain) ? domain_check_may_write(node_as<CoerceToDomain>(node)->resulttype)
                                     : check_functions_in_node(node, function_may_write, nullptr);
  };
  return contain_node(tree, [&](Node* node) {
    return IsA(node, Query) ? query_contains_node(node_as<Query>(node), is_call) : is_call(node);
  });
}

// What the query works out once it has its aggregates.
Node* expressions_after_grouping(Query* query) {
  List* expressions = lappend(NIL, query->havingQual);
  for (TargetEntry* const column : Each<TargetEntry*>(query->targetList)) {
    if (get_sortgroupref_clause_noerr(column->ressortgroupref, query->groupClause) == nullptr)
      expressions = lappend(expressions, column->expr);
  }
  return mutate_tree(node_as(expressions), [](Node* node) {
    const bool is_done = IsA(node, Aggref) && !calls_writer(node_as(node_as<Aggref>(node)->aggdirectargs));
    return is_done ? make_null_const(node) : nullptr;
  });
}

// By its value, as in SELECT save(count(DISTINCT x)), or by choosing the calls, as in HAVING.
bool estimate_may_affect_writer(Query* query, Estimates wanted) {
  if (!calls_writer(node_as(query))) return false;
  return calls_writer(expressions_after_grouping(query)) || query_contains_node(query, [&](Node* node) {
           return IsA(node, Query) && node != node_as(query) &&
                  has_exact_aggregate(node_as<Query>(node), wanted);
         });
}

bool has_foreign_aggregation(Oid table) {
  check_stack_depth();
  const char kind = get_rel_relkind(table);
  if (kind == RELKIND_FOREIGN_TABLE) return GetFdwRoutineByRelId(table)->GetForeignUpperPaths != nullptr;
  if (kind != RELKIND_PARTITIONED_TABLE) return false;
  // This keeps its partitions from being dropped. A lock on each would wait for those that are pruned too.
  LockRelationOid(table, AccessShareLock);
  for (const Oid partition : Each<Oid>(find_inheritance_children(table, NoLock))) {
    if (has_foreign_aggregation(partition)) return true;
  }
  return false;
}

// Citus and postgres_fdw have other servers work out the exact aggregates. With ours they might fetch every
// row, or refuse the query.
bool aggregates_on_another_server(Query* query) {
  bool is_remote = false;
  for_each_range_table_entry(query, [&](const RangeTblEntry& rte, Index /*depth*/) {
    if (is_remote || rte.rtekind != RTE_RELATION) return;
    is_remote = citus::distribution_of(rte.relid).has_value() || has_foreign_aggregation(rte.relid);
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
  if (!OidIsValid(schema) || changes_or_locks_rows(query) || estimate_may_affect_writer(query, wanted) ||
      aggregates_on_another_server(query)) {
    return query;
  }
  EstimateRewriter rewriter(wanted, schema);
  Query* const rewritten = rewriter.rewrite(query);
  if (used != nullptr) *used = rewriter.used();
  return rewriter.used() ? rewritten : query;
}

}  // namespace ballpark::postgres
