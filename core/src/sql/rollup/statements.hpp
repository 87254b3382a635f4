#pragma once

#include "sql/rollup/plan.hpp"

// The SQL of a roll-up, for both engines. A group is in one of three states:
//
//   untouched   read from `stored` as it is
//   added to    its stored row merged with its pieces, which are partial sketches of the rows inserted since
//   marked      counted again from the source, as a sketch cannot forget a row
//
// Writers only append pieces and marks. A refresh stores the changed groups, and removes what it has seen.

namespace ballpark::rollup {

struct Dialect {
  std::string_view merge;  // the name of sketch_merge
  // An expression that is equal when the value is, and not NULL when it is.
  std::string (*never_null)(const Output& key, std::string_view value);
  // Comes before a SELECT that reads the two relations below.
  std::string_view prelude;
  std::string_view pieces;      // with the columns of `stored`
  std::string_view marked;      // with the keys
  std::string_view key_filter;  // a clause for reading the keys of either
  // A SELECT of the marked groups from the source, or nothing.
  std::string_view recount;
  // For an engine that reads every column of a UNION, so that a stored sketch is fetched only if used.
  std::string_view row_id = {};
};

std::string key_names(const Plan& plan);
// The keys' expressions under their names.
std::string key_outputs(const Plan& plan);

// The groups of some of the source's rows, with the columns of `stored`. `from` may end in a WHERE clause.
std::string count_groups(const Plan& plan, std::string_view from);

// A condition on the keys, as `Output::name` or as `Output::expression`.
std::string is_among(const Plan& plan, const Dialect& dialect, std::string_view Output::*key,
                     std::string_view relation);

// For a refresh: the new rows of `stored`, and a condition on those that they replace.
std::string changed_groups(const Plan& plan, const Dialect& dialect);
std::string is_changed(const Plan& plan, const Dialect& dialect);

// The view's own SELECT.
std::string all_groups(const Plan& plan, const Dialect& dialect);

// A row of groups, bytes and pending. `pending_bytes` is the size of one pending row.
std::string figures(const Plan& plan, std::string_view pending_bytes);
std::string bytes_in(std::span<const Output> columns);

struct Info {
  std::string_view name, source, keys, sketches;
  bool keeps_history;
  std::string_view groups, bytes, pending;  // in decimal
};

Json to_json(Host& host, const Info& info);

}  // namespace ballpark::rollup
