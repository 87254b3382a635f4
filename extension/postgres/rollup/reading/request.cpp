#include "rollup/reading/request.hpp"

#include "rollup/reading/read.hpp"

extern "C" {
#include <optimizer/restrictinfo.h>
}

namespace ballpark::postgres {
namespace {

List* needed_partials(const RelOptInfo& relation, int key_count) {
  Bitmapset* columns = nullptr;
  pull_varattnos(node_as(relation.reltarget->exprs), relation.relid, &columns);
  for (const RestrictInfo* const condition : Each<RestrictInfo*>(relation.baserestrictinfo)) {
    pull_varattnos(node_as(condition->clause), relation.relid, &columns);
  }
  const auto is_read = [&](int number) {
    return bms_is_member(number - FirstLowInvalidHeapAttributeNumber, columns);
  };
  List* needed = NIL;
  for (int number = key_count + 1; number < relation.max_attr; ++number) {
    if (is_read(0) || is_read(number)) needed = lappend_int(needed, number - key_count - 1);
  }
  return needed;
}

}  // namespace

GroupRequest::GroupRequest(List* needed_partials, const KeyFilter& filter)
    : description(lappend(lappend(NIL, needed_partials), filter.conditions)), parameters(filter.parameters) {}

GroupRequest request_of(RelOptInfo& relation, int key_count) {
  KeyFilter filter;
  for (RestrictInfo* const condition : Each<RestrictInfo*>(relation.baserestrictinfo)) {
    // It would see the keys that row security hides from its author.
    if (!restriction_is_securely_promotable(condition, &relation)) continue;
    filter.try_add(node_as(condition->clause), [&](Node* node) {
      const int number = IsA(node, Var) ? node_as<Var>(node)->varattno : 0;
      return number > 0 && number <= key_count ? number : 0;
    });
  }
  return {needed_partials(relation, key_count), filter};
}

void read_requested_groups(const Rollup& rollup, const RowLayout& layout, List* description,
                           std::span<const NullableDatum> parameters, Callback<void(Row)> take) {
  const List* const indexes = node_as<List>(linitial(description));
  Bitmapset* needed = nullptr;
  for (int place = 0; place < list_length(indexes); ++place) {
    const int index = list_nth_int(indexes, place);
    if (index < layout.definition().partial_count()) needed = bms_add_member(needed, index);
  }
  read_groups(rollup, layout, NeededPartials::at_least(layout.definition(), needed),
              bind_key_filter(node_as<List>(lsecond(description)), parameters), take);
}

}  // namespace ballpark::postgres
