#pragma once

#include <cstdint>
#include <variant>

#include "ballpark/host.hpp"

namespace ballpark {

struct Json {
  Bytes text;
};

struct StoredSketch {
  Bytes bytes;
};

// What a SQL function returns; std::monostate is NULL.
using Result = std::variant<std::monostate, int64_t, double, Json, StoredSketch>;

enum class ResultType : uint8_t { integer, real, json, sketch };

}  // namespace ballpark
