#pragma once

#include <span>

#include "ballpark/topk.hpp"

// After the C++ headers.
#include "server/guard.hpp"

namespace ballpark::postgres {

// Inside the guard: a copy that lasts for the row.
std::span<const RankedItem> copy_for_row(Host& host, std::span<const RankedItem> items);

// Outside the guard: the very bytes that the server would make of the core's to_json().
Datum topk_jsonb(std::string_view function, std::span<const RankedItem> items);

}  // namespace ballpark::postgres
