// The functions that make a theta sketch out of others.

#include "sql/set_expressions.hpp"

#include "ballpark/any_sketch.hpp"
#include "ballpark/format.hpp"
#include "ballpark/scalars.hpp"

namespace ballpark {
namespace {

// The place among a state's arguments that records an empty row, after which the answer is exactly empty.
// Rows that merely share no value do not count, or the answer would depend on their order.
constexpr size_t had_empty_row = 0;

// NULL is the empty set, at the size that limits no other sketch.
Owned<Theta> parse_set(Host& host, std::optional<std::string_view> bytes) {
  if (!bytes) return Theta::create(host, static_cast<int64_t>(Theta::size_parameter.most));
  return copy(host, as<Theta>(*from_bytes(host, *bytes)));
}

}  // namespace

Owned<> intersection_state(Host& host, std::optional<std::string_view> bytes) {
  Owned<Theta> set = parse_set(host, bytes);
  set->arguments[had_empty_row] = set->empty() ? 1 : 0;
  return set;
}

void intersect_states(Owned<>& into, const Sketch& other) {
  Owned<Theta> both = as<Theta>(*into).intersection(into.host(), as<Theta>(other));
  into->arguments[had_empty_row] |= other.arguments[had_empty_row];
  if (into->arguments[had_empty_row] != 0) both = Theta::create(into.host(), both->max_hashes());
  into.replace(std::move(both));
}

Result sketch_and(Host& host, const ScalarCall& call) {
  if (!call.sketch && !call.other) return {};
  Owned<> both = intersection_state(host, call.sketch);
  intersect_states(both, *intersection_state(host, call.other));
  return StoredSketch{to_bytes(host, *both)};
}

Result sketch_and_not(Host& host, const ScalarCall& call) {
  const Owned<Theta> left = parse_set(host, call.sketch)->difference(host, *parse_set(host, call.other));
  return call.sketch ? Result(StoredSketch{to_bytes(host, *left)}) : Result();
}

}  // namespace ballpark
