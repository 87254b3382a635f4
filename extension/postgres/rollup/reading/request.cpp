#include "rollup/reading/request.hpp"

#include "rollup/reading/read.hpp"

extern "C" {
#include <optimizer/restrictinfo.h>
}

namespace ballpark::postgres {
namespace {

List* needed_partials(const RelOptInfo& rel, int key_count) {
  Bitmapset* columns = nullptr;
  pull_varattnos(node_as(rel.reltarget->exprs), rel.relid, &columns);
  for (const RestrictInfo* const rinfo : Each<RestrictInfo*>(rel.baserestrictinfo)) {
    pull_varattnos(node_as(rinfo->clause), rel.relid, &columns);
  }
  const auto is_read = [&](int attnum) {
    return bms_is_member(attnum - FirstLowInvalidHeapAttributeNumber, columns);
  };
  List* needed = NIL;
  for (int attnum = key_count + 1; attnum < rel.max_attr; ++attnum) {
    if (is_read(0) || is_read(attnum)) needed = lappend_int(needed, attnum - key_count - 1);
  }
  return needed;
}

}  // namespace

GroupRequest::GroupRequest(List* needed_partials, const KeyFilter& filter)
    : description(lappend(lappend(NIL, needed_partials), filter.quals)), parameters(filter.parameters) {}

GroupRequest request_of(RelOptInfo& rel, int key_count) {
  KeyFilter filter;
  for (RestrictInfo* const rinfo : Each<RestrictInfo*>(rel.baserestrictinfo)) {
    // It would see the keys that row security hides from its author.
    if (!restriction_is_securely_promotable(rinfo, &rel)) continue;
    filter.try_add(node_as(rinfo->clause), [&](Node* node) {
      const int attnum = IsA(node, Var) ? node_as<Var>(node)->varattno : 0;
      return attnum > 0 && attnum <= key_count ? attnum : 0;
    });
  }
  return {needed_partials(rel, key_count), filter};
}

void read_requested_groups(const Rollup& rollup, const RowLayout& layout, List* description,
                           std::span<const NullableDatum> parameters, Callback<void(Row)> take) {
  const List* const indexes = node_as<List>(linitial(description));
  Bitmapset* needed = nullptr;
  for (int i = 0; i < list_length(indexes); ++i) {
    const int index = list_nth_int(indexes, i);
    if (index < layout.definition().partial_count()) needed = bms_add_member(needed, index);
  }
  read_groups(rollup, layout, judge_for_reading(rollup),
              NeededPartials::at_least(layout.definition(), needed),
              bind_key_filter(node_as<List>(lsecond(description)), parameters), take);
}

}  // namespace ballpark::postgres
