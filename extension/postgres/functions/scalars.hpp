#pragma once

#include "ballpark/scalars.hpp"

// After the C++ headers.
#include "values/keys.hpp"

namespace ballpark::postgres {

// `reader` is for a function that takes a value.
Datum call_scalar(FunctionCallInfo fcinfo, const Scalar& scalar, KeyReader* reader);

}  // namespace ballpark::postgres
