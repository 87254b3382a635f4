#pragma once

#include <cstdint>
#include <optional>
#include <variant>

#include "ballpark/host.hpp"

namespace ballpark {

struct Json {
  Bytes text;
};

struct StoredSketch {
  Bytes bytes;
};

// In another system's format.
struct ForeignSketch {
  Bytes bytes;
};

// What a SQL function returns; std::monostate is NULL.
using Result = std::variant<std::monostate, int64_t, double, Json, StoredSketch, ForeignSketch>;

inline Result real_or_null(std::optional<double> real) { return real ? Result(*real) : Result(); }

enum class ResultType : uint8_t { integer, real, json, sketch, bytes };

}  // namespace ballpark
