// rollup_advise.

#include "adviser/table_advice.hpp"
#include "rollup/api/arguments.hpp"
#include "server/select.hpp"

namespace ballpark::postgres {
namespace {

// Each roll-up slows the writers, so it must save this share of what all the queries cost.
constexpr double least_share_saved = 0.005;
constexpr int longest_quoted_text = 200;

// A list of Advice, the best first.
List* advice_for(List* queries) {
  List* needs = NIL;
  for (SentQuery* const query : Each<SentQuery*>(queries)) {
    CHECK_FOR_INTERRUPTS();
    if (query->note == nullptr) needs = list_concat(needs, needs_of(*query));
  }
  // What roll-ups have saved already counts too. Or asking again would advise all that was dropped.
  double cost = 0;
  for (const SentQuery* const query : Each<SentQuery*>(queries)) cost += query->cost_of_scans;
  List* tables = NIL;
  for (const Need* const need : Each<Need*>(needs)) tables = list_append_unique_oid(tables, need->source);

  List* advice = NIL;
  List* names = NIL;
  for (const Oid table : Each<Oid>(tables)) {
    List* of_table = NIL;
    for (Need* const need : Each<Need*>(needs)) {
      if (need->source == table) of_table = lappend(of_table, need);
    }
    advice = list_concat(advice, advice_for_table(table, of_table, cost * least_share_saved, names));
  }
  sort_by<Advice*>(advice, [](const Advice* one) { return -one->saving; });
  return advice;
}

// A position among the statistics says little, so the note quotes the query.
const char* note_of(const SentQuery& query) {
  if (!query.total_time) return query.note;
  const int length = static_cast<int>(strlen(query.text));
  const int shown = pg_mbcliplen(query.text, length, longest_quoted_text);
  return psprintf("%s: %.*s%s", query.note, shown, query.text, shown < length ? "..." : "");
}

void add_row(ResultRows& result, const Advice& advice) {
  const std::span<Datum> positions = new_array<Datum>(list_length(advice.positions));
  for (int index = 0; index < list_length(advice.positions); ++index)
    positions[static_cast<size_t>(index)] = Int32GetDatum(list_nth_int(advice.positions, index));
  const bool is_null = advice.statement == nullptr;
  std::array values{CStringGetTextDatum(is_null ? "" : advice.statement),
                    PointerGetDatum(construct_array(positions.data(), list_length(advice.positions), INT4OID,
                                                    sizeof(int32), true, TYPALIGN_INT)),
                    Int64GetDatum(static_cast<int64>(advice.groups)),
                    Int64GetDatum(static_cast<int64>(advice.bytes)), CStringGetTextDatum(advice.note)};
  std::array nulls{is_null, false, is_null, is_null, false};
  result.add({values.data(), nulls.data()});
}

}  // namespace

BALLPARK_FUNCTION(ballpark_rollup_advise) {
  ResultRows result(fcinfo, std::array<Oid, 5>{TEXTOID, INT4ARRAYOID, INT8OID, INT8OID, TEXTOID});
  List* const queries =
      PG_NARGS() == 0 ? queries_in_statistics() : queries_in_array(array_argument(fcinfo, 0, "queries"));
  List* served = NIL;
  for (const Advice* const advice : Each<Advice*>(advice_for(queries))) {
    add_row(result, *advice);
    served = list_concat(served, advice->positions);
  }
  for (const SentQuery* const query : Each<SentQuery*>(queries)) {
    if (list_member_int(served, query->position) || (query->total_time && !query->is_select)) continue;
    add_row(result, {nullptr, lappend_int(NIL, query->position), 0, 0, note_of(*query), 0});
  }
  return 0;
}

}  // namespace ballpark::postgres
