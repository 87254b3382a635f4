#pragma once

#include "ballpark/key.hpp"
#include "values/keys.hpp"

namespace ballpark::postgres {

// The value's type if its key is not what another system would have hashed, and otherwise empty. `reader` has
// just read the value, as `key`.
std::string_view type_without_foreign_hash(const ValueCall& call, KeyReader* reader, const Key& key);

// The transition function of foreign_hll_state.
Datum foreign_transition(FunctionCallInfo fcinfo, KeyReader* reader);

}  // namespace ballpark::postgres
