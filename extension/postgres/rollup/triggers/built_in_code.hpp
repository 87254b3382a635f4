#pragma once

#include "rollup/catalog/definition.hpp"

namespace ballpark::postgres {

// Whether counting rows, once it is planned, runs only the server's C code and ours. That looks up no
// function by name, and keeps nothing that ends with a transaction. It must run as the owner.
bool runs_only_built_in_code(const Definition& definition);

}  // namespace ballpark::postgres
