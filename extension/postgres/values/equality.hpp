#pragma once

#include "values/keys.hpp"

// Text whose equality is not that of its bytes would be counted wrongly. Each require_ function raises an
// error for it.

namespace ballpark::postgres {

void require_bytewise_type(std::string_view function, Oid base_type);
void require_bytewise_collation(std::string_view function, Oid collation);
// For the value of this call, if `reader` reads text.
void require_bytewise_equality(FunctionCallInfo fcinfo, std::string_view function, KeyReader* reader);

// Whether our aggregates take the expression, and find just those of its values equal that DISTINCT does.
bool is_counted_as_distinct_does(const Node* value);

}  // namespace ballpark::postgres
