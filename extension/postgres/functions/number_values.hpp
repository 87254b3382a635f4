#pragma once

#include "values/keys.hpp"

// A quantile sketch takes numbers only. Its overloads for the other types are there to say what to write.

namespace ballpark::postgres {

// False for a domain.
bool is_number_type(Oid type);

// Raises an error that gives the cast to write, unless the type is a number or a domain over one.
void require_number_type(std::string_view function, Oid type);

void require_number_by_catalog(const ValueCall& call, KeyReader* reader);

// The same for the value of a call. In an overload for a number, this compiles to nothing.
[[gnu::always_inline]] inline void require_number(const ValueCall& call, KeyReader* reader) {
  if (reader != read_int2 && reader != read_int4 && reader != read_int8 && reader != read_float4 &&
      reader != read_float8 && reader != read_numeric) {
    require_number_by_catalog(call, reader);
  }
}

}  // namespace ballpark::postgres
