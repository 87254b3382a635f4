#include <cmath>

#include "ballpark/hex.hpp"
#include "ballpark/topk.hpp"
#include "sql/json_text.hpp"

namespace ballpark {
namespace {

void append_item_bytes(Bytes& json, std::string_view bytes, std::string_view type) {
  json += R"("\\x)";
  append_hex(json, bytes);
  json.append(R"(", "type": ")").append(type) += '"';
}

void append_item_real(Bytes& json, double value) {
  if (std::isfinite(value)) return append_number(json, value);
  append_string(json, name_of_non_finite(value));
  json += R"(, "type": "real")";
}

void append_item(Bytes& json, const Key& item, bool nul_allowed) {
  const std::string_view bytes = item.bytes();
  switch (item.type()) {
    case KeyType::integer:
      return append_number(json, item.as_integer());
    case KeyType::real:
      return append_item_real(json, item.as_real());
    case KeyType::decimal:
      json += bytes;
      return;
    case KeyType::text:
      if (is_utf8(bytes) && (nul_allowed || bytes.find('\0') == std::string_view::npos)) {
        return append_string(json, bytes);
      }
      return append_item_bytes(json, bytes, "text");
    case KeyType::blob:
      return append_item_bytes(json, bytes, "blob");
  }
}

}  // namespace

Bytes to_json(Host& host, std::span<const RankedItem> items) {
  Bytes json("[", &host);
  CancellationPoll poll(host);
  for (const RankedItem& entry : items) {
    poll.step();
    json += json.size() == 1 ? R"({"item": )" : R"(, {"item": )";
    append_item(json, entry.item, host.json_can_hold_nul());
    append_member(json, "count", entry.count);
    append_member(json, "error", entry.error);
    json += entry.guaranteed ? R"(, "guaranteed": true})" : R"(, "guaranteed": false})";
  }
  json += ']';
  return json;
}

}  // namespace ballpark
