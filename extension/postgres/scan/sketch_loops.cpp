#include "sql/hash_batch.hpp"

// After the C++ headers.
#include "functions/transitions.hpp"
#include "scan/sketch_loops.hpp"
#include "server/catalog.hpp"

extern "C" {
#include <catalog/pg_aggregate.h>
}

namespace ballpark::postgres {
namespace {

// Such text needs no memory of its own to be read.
bool is_text_in_place(Datum text) {
  const auto* const value = reinterpret_cast<const varlena*>(text);
  return text_is_utf8 && (VARATT_IS_1B(value) ? !VARATT_IS_1B_E(value) : !VARATT_IS_4B_C(value));
}

template <class S, bool weighted, KeyReader* reader>
size_t add_values(const SketchRows& input, Rows rows) {
  const auto [groups, place, values, weights, fcinfo] = input;
  ValueCall call(fcinfo, "", 0);
  for (size_t done = 0; done < rows.size(); ++done) {
    const uint16_t row = rows[done];
    const TransitionState& state = groups[row][place];
    if (unlikely(state.is_null)) return done;
    int64_t weight = 1;
    if constexpr (weighted) {
      weight = weights->nulls[row] ? 0 : DatumGetInt64(weights->values[row]);
      if (unlikely(weight <= 0)) return done;
    }
    if (unlikely(values.nulls[row])) continue;
    call.value = values.values[row];
    if (reader == read_text && unlikely(!is_text_in_place(call.value))) return done;
    if (unlikely(!try_add_value<reader>(*reinterpret_cast<S*>(state.value), call, weight))) return done;
  }
  return rows.size();
}

template <class S, KeyReader* reader>
size_t add_values_in_batches(const SketchRows& input, Rows rows) {
  const auto [groups, place, values, weights, fcinfo] = input;
  // One HyperLogLog stays in the cache.
  if (std::is_same_v<S, Hll> && groups[rows.front()] == groups[rows.back()])
    return add_values<S, false, reader>(input, rows);
  ValueCall call(fcinfo, "", 0);
  HashBatch<S> keys;
  std::array<size_t, HashBatch<S>::capacity> positions{};
  for (size_t next = 0; next < rows.size();) {
    bool is_usual = true;
    for (; next < rows.size() && keys.size() < positions.size(); ++next) {
      const TransitionState& state = groups[rows[next]][place];
      const bool is_null = values.nulls[rows[next]];
      call.value = values.values[rows[next]];
      is_usual = !state.is_null && (reader != read_text || is_null || is_text_in_place(call.value));
      if (unlikely(!is_usual)) break;
      if (unlikely(is_null)) continue;
      positions[keys.size()] = next;
      keys.push(*reinterpret_cast<S*>(state.value), reader(call));
    }
    const size_t pushed = keys.size();
    if (const size_t added = keys.try_add_all(); added < pushed) return positions[added];
    if (!is_usual) return next;
  }
  return rows.size();
}

// A counter looks at a value only when it increments.
template <class S>
size_t skip_values(const SketchRows& input, Rows rows) {
  const auto [groups, place, values, weights, fcinfo] = input;
  for (size_t done = 0; done < rows.size(); ++done) {
    const TransitionState& state = groups[rows[done]][place];
    if (unlikely(state.is_null)) return done;
    if (!values.nulls[rows[done]] && unlikely(!reinterpret_cast<S*>(state.value)->try_skip())) return done;
  }
  return rows.size();
}

template <class S, bool weighted, KeyReader* reader>
SketchLoop* loop_with() {
  if constexpr (CanPrefetch<S>) {
    return add_values_in_batches<S, reader>;
  } else {
    return add_values<S, weighted, reader>;
  }
}

template <class S, bool weighted>
SketchLoop* loop_for_type(std::string_view type) {
  if (type == "int4") return loop_with<S, weighted, read_int4>();
  if (type == "int8") return loop_with<S, weighted, read_int8>();
  if (type == "float8") return loop_with<S, weighted, read_float8>();
  if constexpr (std::is_same_v<S, Quantile>) {
    return type == "float4" ? loop_with<S, weighted, read_float4>() : nullptr;
  } else {
    return type == "text" ? loop_with<S, weighted, read_text>() : nullptr;
  }
}

SketchLoop* loop_for(const Aggregate& aggregate, std::string_view type) {
  if (aggregate.input == Input::sketch || aggregate.is_foreign()) return nullptr;
  return visit_kind(aggregate.kind, [&]<class S>(std::type_identity<S>) -> SketchLoop* {
    if constexpr (is_random_counter<S>) {
      return skip_values<S>;
    } else {
      if constexpr (std::is_same_v<S, SpaceSaving> || std::is_same_v<S, Quantile>) {
        if (aggregate.input == Input::weighted_value) return loop_for_type<S, true>(type);
      }
      return loop_for_type<S, false>(type);
    }
  });
}

// What follows "ballpark_" in the name of a C function. Only a superuser can make such a function.
std::string_view own_symbol_of(Oid function) {
  constexpr std::string_view prefix = "ballpark_";
  char* library = nullptr;
  char* symbol = nullptr;
  if (OidIsValid(function)) fmgr_symbol(function, &library, &symbol);
  if (library == nullptr || symbol == nullptr || !std::string_view(symbol).starts_with(prefix)) return {};
  return symbol + prefix.size();
}

}  // namespace

std::optional<OwnAggregate> own_aggregate(Oid aggfnoid) {
  if (aggfnoid < FirstNormalObjectId) return {};
  HeapTuple row = SearchSysCache1(AGGFNOID, ObjectIdGetDatum(aggfnoid));
  if (!HeapTupleIsValid(row)) elog(ERROR, "cache lookup failed for aggregate %u", aggfnoid);
  const auto& stored = form_of<FormData_pg_aggregate>(row);
  // Anyone can make an aggregate of our functions, and start it with a state of another kind.
  const bool is_ours = heap_attisnull(row, Anum_pg_aggregate_agginitval, nullptr) &&
                       own_symbol_of(stored.aggcombinefn) == "combine";
  const std::string_view symbol = is_ours ? own_symbol_of(stored.aggtransfn) : "";
  ReleaseSysCache(row);

  // generate/symbols.hpp makes a symbol of the aggregate's name and the type of its value.
  const size_t split = symbol.rfind('_');
  for (const Aggregate& aggregate : aggregates) {
    if (aggregate.name == (aggregate.input == Input::sketch ? symbol : symbol.substr(0, split)))
      return OwnAggregate{&aggregate, loop_for(aggregate, symbol.substr(split + 1))};
  }
  return {};
}

bool has_seed(const Aggref& call) {
  const std::optional<OwnAggregate> own = own_aggregate(call.aggfnoid);
  return own && own->aggregate->is_random() && list_length(call.args) > own->aggregate->parameter_count();
}

}  // namespace ballpark::postgres
