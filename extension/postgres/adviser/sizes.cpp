#include <cmath>

// After the C++ headers.
#include "adviser/sizes.hpp"

#include "adviser/statement.hpp"
#include "rollup/catalog/partials.hpp"
#include "rollup/upkeep/parts.hpp"
#include "server/identity.hpp"

namespace ballpark::postgres {
namespace {

constexpr double sampled_groups = 500;

// These four were measured. The first is of a row's header, its row count and its hidden columns.
constexpr double bytes_of_a_bare_group = 68;
constexpr double bytes_of_an_index_entry = 16;
// A key's own index stores each value once.
constexpr double bytes_in_an_index_of_one_key = 9;
constexpr double bytes_of_empty_parts = 16 * BLCKSZ;
// An index that grows by inserts has room to spare.
constexpr double index_slack = 1.3;
constexpr double bytes_of_an_empty_hash_index = 4 * BLCKSZ;

// The mean bytes of a group's sketches, for each proposal. They depend on the values and on how evenly the
// rows are spread, so the sketches of some groups are really made. A group is in the sample by the hash of
// its keys.
std::span<double> sample_sketches(Oid relid, List* proposals) {
  const char* columns = "";
  const char* condition = "false";
  const char* sets = "";
  List* sampled = NIL;
  for (int index = 0; index < list_length(proposals); ++index) {
    const Proposal& proposal = *static_cast<Proposal*>(list_nth(proposals, index));
    const char* size = "0";
    for (Node* const output : Each<Node*>(outputs_of(proposal))) {
      if (output_rule_of(output)->is_sketch())
        size = psprintf("%s + coalesce(pg_column_size(%s), 0)", size, deparse(output, relid));
    }
    if (strcmp(size, "0") == 0) continue;
    const char* keys = "0";
    for (Node* const key : Each<Node*>(proposal.all_keys())) keys = after_comma(keys, deparse(key, relid));
    const char* const hash = psprintf("hash_record_extended(ROW(%s), %d)", keys, index);
    const char* const group = psprintf("(CASE WHEN %s %% %.0f = 0 THEN %s END)", hash,
                                       std::ceil(proposal.groups / sampled_groups), hash);
    columns = after_comma(
        columns, psprintf("CASE WHEN GROUPING(%s) = 0 AND %s IS NOT NULL THEN %s END", group, group, size));
    condition = psprintf("%s OR %s IS NOT NULL", condition, group);
    sets = after_comma(sets, group);
    sampled = lappend_int(sampled, index);
  }
  const std::span<double> means = new_array<double>(list_length(proposals));
  if (sampled == NIL) return means;
  const std::span<double> groups = new_array<double>(list_length(proposals));
  allow_bulk_memory();
  run_own_select(psprintf("SELECT %s FROM %s WHERE %s GROUP BY GROUPING SETS (%s)", columns,
                          qualified_name(relid), condition, sets),
                 [&](TupleTableSlot* slot) {
                   for (int column = 0; column < list_length(sampled); ++column) {
                     if (slot->tts_isnull[column]) continue;
                     const auto index = static_cast<size_t>(list_nth_int(sampled, column));
                     means[index] +=
                         (DatumGetInt32(slot->tts_values[column]) - means[index]) / ++groups[index];
                   }
                 });
  return means;
}

double bytes_without_sketches(const Proposal& proposal, const GroupCounts& counts) {
  double of_keys = 0;
  double of_group = bytes_of_a_bare_group;
  double fixed = bytes_of_empty_parts;
  List* const keys = ordered_keys(proposal);
  for (int index = 0; index < list_length(keys); ++index) {
    Node* const key = node_as(list_nth(keys, index));
    of_keys += counts.width_of(key);
    if (index >= most_keys_with_an_index_of_their_own) continue;
    if (index > 0) of_group += bytes_in_an_index_of_one_key;
    if (get_typlen(exprType(key)) < 0) fixed += bytes_of_an_empty_hash_index;
  }
  of_group += of_keys + (bytes_of_an_index_entry + of_keys) * index_slack;
  for (Node* const output : Each<Node*>(outputs_of(proposal))) {
    const rollup::OutputRule& rule = *output_rule_of(output);
    // The server takes a number of no fixed length to be much longer than a sum is.
    const int length =
        exprType(output) == NUMERICOID ? 12 : get_typavgwidth(exprType(output), exprTypmod(output));
    if (!rule.is_sketch()) of_group += length + (rule.counts_values() ? 8 : 0);
  }
  return fixed + proposal.groups * of_group;
}

}  // namespace

std::span<double> estimate_bytes(Oid relid, Oid reader, List* proposals, const GroupCounts& counts) {
  std::span<double> bytes;
  run_as(reader, [&] { bytes = sample_sketches(relid, proposals); });
  double* next = bytes.data();
  for (const Proposal* const proposal : Each<Proposal*>(proposals)) {
    *next = *next * proposal->groups + bytes_without_sketches(*proposal, counts);
    ++next;
  }
  return bytes;
}

}  // namespace ballpark::postgres
