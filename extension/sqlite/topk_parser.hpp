#pragma once

#include <string_view>

#include "ballpark/host.hpp"
#include "ballpark/key.hpp"

namespace ballpark::sqlite {

struct TopkRow {
  KeyType type = {};  // says which of the next three is the item
  int64_t integer = 0;
  double real = 0;
  Bytes bytes;
  int64_t count = 0;
  int64_t error = 0;
  bool guaranteed = false;
};

// Throws Fault::bad_value unless `json` is top-k JSON. Members that it does not know are passed over.
Vector<TopkRow> parse_topk(Host& host, std::string_view json);

}  // namespace ballpark::sqlite
