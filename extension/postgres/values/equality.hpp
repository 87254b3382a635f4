#pragma once

#include "values/keys.hpp"

// Text whose equality is not that of its bytes would be counted wrongly. Each of these raises an error for
// it.

namespace ballpark::postgres {

void require_bytewise_type(std::string_view function, Oid base_type);
void require_bytewise_collation(std::string_view function, Oid collation);
// For the value of this call, if `reader` reads text.
void require_bytewise_equality(FunctionCallInfo fcinfo, std::string_view function, KeyReader* reader);

}  // namespace ballpark::postgres
