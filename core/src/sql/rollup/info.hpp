#pragma once

#include <cstdint>
#include <optional>
#include <string_view>

#include "ballpark/result.hpp"

namespace ballpark::rollup {

// What rollup_info answers. A roll-up was given either `query`, or `keys` and `sketches`; the rest is empty.
struct Description {
  std::string_view name;
  std::string_view source;
  std::string_view query;
  std::string_view keys;
  std::string_view sketches;
  bool keeps_history;
  int64_t groups;
  int64_t bytes;
  int64_t pending;
  // Where they are counted.
  std::optional<int64_t> reads = {};
};

Json to_json(Host& host, const Description& info);

}  // namespace ballpark::rollup
