#pragma once

#include "server/containers.hpp"

// The arithmetic of partials that merge by adding. Each gives nothing where the server's operator would raise
// an overflow, which cannot be caught without a subtransaction.

namespace ballpark::postgres {

std::optional<Datum> try_add(Oid type, Datum left, Datum right);
// An interval has three fields, so several may have a sum though no two neighbours do.
std::optional<Datum> try_add_intervals(std::span<const Datum> intervals);
// Of a partial that can be subtracted.
std::optional<Datum> try_negate(Oid type, Datum value);

}  // namespace ballpark::postgres
