#include "ballpark/key_text.hpp"
#include "sql/json_text.hpp"

// After the C++ headers.
#include "values/json_spelling.hpp"

namespace ballpark::postgres {

std::string_view escaped_json_string(const ValueCall& call, std::string_view text) {
  return bytes_of(PointerGetDatum(guarded(call.function, [&](Host& host) {
    Bytes json(&host);
    json.reserve(text.size() + text.size() / 4);
    append_string(json, text);
    return to_varlena(host, json);
  })));
}

std::string_view json_of_key(const ValueCall& call, const Key& key) {
  const std::optional<Key> member = key;
  const std::string_view array = bytes_of(PointerGetDatum(guarded(call.function, [&](Host& host) {
    return to_varlena(host, key_text(host, {&member, 1}));
  })));
  return array.substr(1, array.size() - 2);
}

char* JsonSpelling::move_to_larger_buffer(std::string_view text, size_t capacity, bool is_allocated) {
  CHECK_FOR_INTERRUPTS();
  if (!AllocSizeIsValid(text.size())) {
    ereport(ERROR,
            (errcode(ERRCODE_PROGRAM_LIMIT_EXCEEDED), errmsg("the text of a value to count exceeds 1 GB")));
  }
  if (is_allocated) return static_cast<char*>(repalloc_huge(const_cast<char*>(text.data()), capacity));
  return static_cast<char*>(
      std::memcpy(palloc_extended(capacity, MCXT_ALLOC_HUGE), text.data(), text.size()));
}

}  // namespace ballpark::postgres
