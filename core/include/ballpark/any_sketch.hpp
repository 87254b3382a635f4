#pragma once

#include <string_view>
#include <tuple>

#include "ballpark/exact.hpp"
#include "ballpark/hll.hpp"
#include "ballpark/linear.hpp"
#include "ballpark/pcsa.hpp"
#include "ballpark/quantile.hpp"
#include "ballpark/random_counter.hpp"
#include "ballpark/space_saving.hpp"
#include "ballpark/theta.hpp"

// Sketches whose kind is known only at run time.

namespace ballpark {

// The list of kinds, in the order of their numbers.
using SketchClasses = std::tuple<Hll, SpaceSaving, MorrisCounter, LinearCounter, SampledCounter, ExactCounter,
                                 Pcsa, Theta, Quantile>;

template <Kind kind>
using ClassOf = std::tuple_element_t<static_cast<size_t>(kind) - 1, SketchClasses>;

// Calls `visitor` with the std::type_identity of the kind's class.
template <size_t index = 0, class Visitor>
constexpr auto visit_kind(Kind kind, Visitor&& visitor) {
  using S = std::tuple_element_t<index, SketchClasses>;
  if (kind == S::own_kind) return visitor(std::type_identity<S>{});
  if constexpr (index + 1 < std::tuple_size_v<SketchClasses>) {
    return visit_kind<index + 1>(kind, visitor);
  } else {
    refuse_as_newer("kind", static_cast<int>(kind));
  }
}

template <class Visitor>
auto visit(const Sketch& sketch, Visitor&& visitor) {
  return visit_kind(sketch.kind,
                    [&]<class S>(std::type_identity<S>) { return visitor(static_cast<const S&>(sketch)); });
}

std::string_view name_of(Kind kind);

// Throws Fault::mismatch if the sketch is of another kind.
template <class S>
const S& as(const Sketch& sketch) {
  if (sketch.kind != S::own_kind) {
    fail(Fault::mismatch, "needs a sketch of kind ", name_of(S::own_kind), ", not ", name_of(sketch.kind));
  }
  return static_cast<const S&>(sketch);
}

Owned<> start_any(Host& host, Kind kind, const Settings& settings);
// A weight other than 1 needs a kind that takes weights.
void add_any(Owned<>& sketch, const Key& key, int64_t weight = 1);
void merge_any(Owned<>& into, const Sketch& other);
Hashing hashing_of(const Sketch& sketch);
// Throws Fault::mismatch if the two would give one value different hashes.
void check_same_hashing(const Sketch& first, const Sketch& second);
bool is_empty(const Sketch& sketch);
int64_t estimate(const Sketch& sketch);

}  // namespace ballpark
