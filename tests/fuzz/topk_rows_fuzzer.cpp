// Any text is rows or a clear error, and any item comes back from top-k JSON as it went in.

#include <cstdlib>

#include "ballpark/error.hpp"
#include "ballpark/topk.hpp"
#include "topk_parser.hpp"

using namespace ballpark;

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  Host& host = heap_host();
  const std::string input(data, data + size);
  const std::string members = R"("count": 1, "error": 0, "guaranteed": true}])";
  const std::array documents{input, R"([{"item": )" + input + ", " + members, "[{" + input + members};
  for (const std::string& json : documents) {
    try {
      sqlite::parse_topk(host, json);
    } catch (const Error& error) {
      if (error.fault() != Fault::bad_value) std::abort();
    }
  }

  const std::array items{RankedItem{{Key::text(input), 2, 1}, true},
                         RankedItem{{Key::blob(input), 1, 0}, false}};
  const auto rows = sqlite::parse_topk(host, to_json(host, items));
  for (size_t i = 0; i < items.size(); ++i) {
    if (Key::of(rows.at(i).type, rows[i].bytes) != items[i].item) std::abort();
  }
  return 0;
}
