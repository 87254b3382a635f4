#include "sql/rollup/info.hpp"

#include "sql/json_text.hpp"

namespace ballpark::rollup {

Json to_json(Host& host, const Description& info) {
  using Member = std::pair<std::string_view, std::string_view>;
  Bytes json(R"({"name": )", &host);
  append_string(json, info.name);
  for (const auto& [name, text] : {Member{"source", info.source},
                                   {"query", info.query},
                                   {"keys", info.keys},
                                   {"sketches", info.sketches}}) {
    append_name(json, name);
    append_string(json, text);
  }
  append_name(json, "keep_history");
  json += info.keeps_history ? "true" : "false";
  append_member(json, "groups", info.groups);
  append_member(json, "bytes", info.bytes);
  append_member(json, "pending", info.pending);
  if (info.reads) append_member(json, "reads", *info.reads);
  json += '}';
  return Json{std::move(json)};
}

}  // namespace ballpark::rollup
