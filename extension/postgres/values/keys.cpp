#include "ballpark/hex.hpp"

// After the C++ headers.
#include "values/keys.hpp"

namespace ballpark::postgres {

bool text_is_utf8 = false;

void refuse_misfit() {
  ereport(ERROR, (errcode(ERRCODE_DATATYPE_MISMATCH), errmsg("a value to count does not fit its type"),
                  errhint("Its row type may have been changed since the value was made.")));
  pg_unreachable();
}

std::string_view convert_to_utf8(std::string_view server_text) {
  // SQL_ASCII says nothing about the encoding, so its bytes count as they are.
  text_is_utf8 = GetDatabaseEncoding() == PG_UTF8 || GetDatabaseEncoding() == PG_SQL_ASCII;
  if (text_is_utf8) return server_text;
  const char* const converted =
      pg_server_to_any(server_text.data(), static_cast<int>(server_text.size()), PG_UTF8);
  return converted == server_text.data() ? server_text : converted;
}

std::string_view detoast_to_utf8(Datum text) { return to_utf8(bytes_of(text)); }

Key read_unknown(ValueCall& call) { return Key::text(to_utf8(DatumGetCString(call.value))); }

Key read_name(ValueCall& call) {
  const char* const name = NameStr(*DatumGetName(call.value));
  return Key::text(to_utf8({name, strnlen(name, NAMEDATALEN)}));
}

Key read_bpchar(ValueCall& call) {
  const std::string_view padded = utf8_of(call.value);
  return Key::text(padded.substr(0, padded.find_last_not_of(' ') + 1));
}

Key read_bytea(ValueCall& call) { return Key::blob(bytes_of(call.value)); }

Key read_uuid(ValueCall& call) {
  static constexpr std::array<size_t, UUID_LEN> columns{0,  2,  4,  6,  9,  11, 14, 16,
                                                        19, 21, 24, 26, 28, 30, 32, 34};
  constexpr size_t length = 36;
  const pg_uuid_t& uuid = *DatumGetUUIDP(call.value);
  std::memset(call.scratch.data(), '-', length);
#pragma GCC unroll 16
  for (size_t i = 0; i < UUID_LEN; ++i) {
    std::memcpy(&call.scratch[columns[i]], hex_digits(uuid.data[i]).data(), 2);
  }
  return Key::text({call.scratch.data(), length});
}

Key read_oid(ValueCall& call) { return Key::integer(DatumGetObjectId(call.value)); }

}  // namespace ballpark::postgres
