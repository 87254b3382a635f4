#include <cmath>

// After the C++ headers.
#include "scan/costs.hpp"
#include "scan/group_estimate.hpp"
#include "scan/large_states.hpp"
#include "scan/page_aggregate.hpp"
#include "scan/page_scan.hpp"
#include "server/table_size.hpp"

extern "C" {
#include <executor/nodeHash.h>
#include <optimizer/cost.h>
#include <optimizer/restrictinfo.h>
}

namespace ballpark::postgres {
namespace {

// These are in units of cpu_tuple_cost. Of a tuple's cost in a sequential scan, the part that batches save.
constexpr double saved_for_tuple = 0.5;
// To start a Page Scan, which each partition does again at each rescan.
constexpr double added_for_scan = 25;
// To deform one column of a page. It is more than the server takes only if the page has few rows.
constexpr double added_for_column_of_page = 0.1;
constexpr double saved_for_column_of_tuple = 0.025;
// What a row costs more when it comes alone.
constexpr double added_for_single_row = 1;
// To start a group, and to hand it on.
constexpr double added_for_group = 4;
// To merge what one row added to a sketch into the final aggregate's.
constexpr double added_for_merged_row = 0.5;

// The most that a row adds to a small sketch, with the room that its table keeps free.
constexpr double sketch_bytes_for_row = 32;
constexpr double bytes_of_new_sketch = 128;

struct PagedInput {
  // Read page by page, by all processes together.
  double tuples = 0;
  // Those of them that pass the quals.
  double rows = 0;
  // What the scans add, in units of cpu_tuple_cost.
  double overhead = 0;
  // The RelOptInfo of each.
  List* tables = NIL;
};

// Every column up to the last one that is read must be stepped over.
double deforming_overhead(const RelOptInfo& rel, List* expressions) {
  const int columns = std::max(bms_prev_member(pull_attnums(node_as(expressions)), -1), 0);
  return columns *
         std::max(added_for_column_of_page * rel.pages - saved_for_column_of_tuple * rel.tuples, 0.0);
}

// with_page_scans() makes the same choices in the plan.
void add_page_scans(PlannerInfo* root, Path* path, PagedInput& paged) {
  if (IsA(path, AppendPath)) {
    for (Path* const member : Each<Path*>(node_as<AppendPath>(path)->subpaths))
      add_page_scans(root, member, paged);
    return;
  }
  List* const outputs = path->pathtarget->exprs;
  if (IsA(path, ProjectionPath)) {
    const ProjectionPath& projection = *node_as<ProjectionPath>(path);
    if (!projection.dummypp) return;
    path = projection.subpath;
    if (IsA(path, AppendPath)) return add_page_scans(root, path, paged);
  }
  if (path->pathtype != T_SeqScan) return;
  const RelOptInfo& rel = *path->parent;
  List* const quals = extract_actual_clauses(rel.baserestrictinfo, false);
  if (!can_scan_pages(root, rel.relid, outputs, quals)) return;
  paged.tuples += rel.tuples;
  paged.rows += rel.rows;
  paged.overhead += added_for_scan + deforming_overhead(rel, list_concat(quals, outputs));
  paged.tables = lappend(paged.tables, path->parent);
}

// It is the only sign of very long values: the statistics have the width of their TOAST pointers.
bool is_mostly_toast(PlannerInfo* root, List* tables) {
  double heap_pages = 0;
  double toast_pages = 0;
  for (const RelOptInfo* const rel : Each<RelOptInfo*>(tables)) {
    heap_pages += rel->pages;
    toast_pages += toast_pages_of(planner_rt_fetch(rel->relid, root)->relid);
  }
  return toast_pages > heap_pages;
}

// How many rows go in before the groups fill the memory, if the groups' rows are scattered evenly.
double rows_in_one_fill(const PartialGrouping& grouping, double groups, double rows) {
  const auto full_bytes = static_cast<double>(grouping.transition_costs.transitionSpace);
  const double new_bytes =
      static_cast<double>(MAXALIGN(grouping.target->width)) + bytes_of_new_sketch * grouping.sketch_count;
  double filling = max_batch_rows;
  for (; filling < rows; filling *= 1.5) {
    const double started = -groups * std::expm1(-filling / groups);
    const double grown =
        std::min(filling * sketch_bytes_for_row * grouping.sketch_count, started * full_bytes);
    if (started * new_bytes + grown > static_cast<double>(get_hash_memory_limit())) break;
  }
  return std::min(filling, rows);
}

}  // namespace

Path* page_aggregate_path(const PartialGrouping& grouping, Path* input) {
  PlannerInfo* const root = grouping.root;
  PagedInput paged;
  add_page_scans(root, input, paged);
  if (paged.tuples == 0) return nullptr;
  // One page's rows could then fill the memory many times over, and it is checked only between pages.
  if (holds_values_of_any_length(grouping) && is_mostly_toast(root, paged.tables)) return nullptr;
  // Less than 1 for a parallel worker.
  const double share = std::min(input->rows / std::max(input->parent->rows, 1.0), 1.0);
  const double single_rows = std::max(input->rows - paged.rows * share, 0.0);

  const double groups = estimate_groups(root, grouping.group_expressions, input->rows);
  const int group_limit = most_hashed_groups(list_length(root->aggtransinfos), input->pathtarget->width,
                                             grouping.transition_costs.transitionSpace);
  const double fill_rows =
      groups <= group_limit ? input->rows : rows_in_one_fill(grouping, groups, input->rows);
  const bool fills_again = fill_rows < input->rows;
  const double returned =
      fills_again ? -groups * std::expm1(-fill_rows / groups) * input->rows / fill_rows : groups;

  const QualCost transition = grouping.transition_costs.transCost;
  const double hashing = cpu_operator_cost * list_length(grouping.group_expressions);
  const double merged_rows = fills_again ? input->rows * grouping.sketch_count : 0;
  const Cost reading =
      input->total_cost + transition.startup + (transition.per_tuple + hashing) * input->rows +
      cpu_tuple_cost * (added_for_single_row * single_rows + added_for_merged_row * merged_rows +
                        (paged.overhead - saved_for_tuple * paged.tuples) * share);

  CustomPath* const aggregate = makeNode(CustomPath);
  aggregate->methods = &page_aggregate_path_methods;
  aggregate->custom_paths = lappend(NIL, input);
  aggregate->custom_private = lappend(NIL, makeInteger(group_limit));
  Path& path = aggregate->path;
  path.pathtype = T_CustomScan;
  path.parent = grouping.grouped_rel;
  path.pathtarget = grouping.target;
  path.parallel_safe = grouping.grouped_rel->consider_parallel && input->parallel_safe;
  path.parallel_workers = input->parallel_workers;
  path.rows = clamp_row_est(returned);
  path.startup_cost = reading;
  path.total_cost = reading + cpu_tuple_cost * added_for_group * path.rows;
#if PG_VERSION_NUM >= 180000
  path.disabled_nodes = input->disabled_nodes;
#endif
  return &path;
}

}  // namespace ballpark::postgres
