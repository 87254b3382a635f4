// The functions that bring in other systems' sketches, and send them back.

#include "ballpark/foreign.hpp"
#include "ballpark/format.hpp"
#include "ballpark/scalars.hpp"

namespace ballpark {

Result sketch_import(Host& host, const ScalarCall& call) {
  const Hashing format = format_named(call.format);
  if (!call.foreign) return {};
  if (is_framed(*call.foreign)) {
    fail(Fault::bad_value, "the bytes are a ballpark sketch already, and need no import");
  }
  return StoredSketch{to_bytes(host, *import_sketch(host, *call.foreign, format))};
}

Result sketch_export(Host& host, const ScalarCall& call) {
  if (!call.sketch) return {};
  return ForeignSketch{export_sketch(host, *from_bytes(host, *call.sketch), call.foreign)};
}

}  // namespace ballpark
