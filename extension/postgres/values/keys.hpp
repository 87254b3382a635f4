#pragma once

#include <array>
#include <string_view>

#include "ballpark/key.hpp"
#include "server/guard.hpp"

// PostgreSQL values as keys. A type that SQLite lacks becomes what SQLite would hold for it, a number or ISO
// text, so that the same data gives the same sketch in both. The spellings are part of the stored format.
//
// A reader may raise a server error. Its key may point into `scratch`, or into memory that lasts for the row.

namespace ballpark::postgres {

// The value is the second argument of every function that takes one.
inline constexpr int value_argument = 1;

struct ValueCall {
  FunctionCallInfo fcinfo;
  std::string_view function;
  Datum value;
  std::array<char, size_t{4} * MAXDATELEN> scratch;

  ValueCall(FunctionCallInfo info, std::string_view name, Datum datum)
      : fcinfo(info), function(name), value(datum) {}
};

using KeyReader = Key(ValueCall&);

// A row can outlive a change to its type, and not every server notices. A column's bytes then reach the
// reader of another type. So a reader trusts a value's length and nothing in it, and checks with this before
// it follows an offset.
[[noreturn]] void refuse_misfit();
[[gnu::always_inline]] inline void require_fit(bool fits) {
  if (!fits) [[unlikely]] {
    refuse_misfit();
  }
}

// Known only once the server has connected to a database, and false until then.
extern bool text_is_utf8;

std::string_view convert_to_utf8(std::string_view server_text);
std::string_view detoast_to_utf8(Datum text);

inline std::string_view to_utf8(std::string_view server_text) {
  return text_is_utf8 ? server_text : convert_to_utf8(server_text);
}

[[gnu::always_inline]] inline std::string_view utf8_of(Datum text) {
  const auto* const value = reinterpret_cast<const varlena*>(text);
  if (VARATT_IS_1B(value) && !VARATT_IS_1B_E(value) && text_is_utf8) [[likely]] {
    return {VARDATA_1B(value), VARSIZE_1B(value) - VARHDRSZ_SHORT};
  }
  return detoast_to_utf8(text);
}

[[gnu::always_inline]] inline Key read_text(ValueCall& call) { return Key::text(utf8_of(call.value)); }

inline Key read_bool(ValueCall& call) { return Key::integer(DatumGetBool(call.value) ? 1 : 0); }
inline Key read_int2(ValueCall& call) { return Key::integer(DatumGetInt16(call.value)); }
inline Key read_int4(ValueCall& call) { return Key::integer(DatumGetInt32(call.value)); }
inline Key read_int8(ValueCall& call) { return Key::integer(DatumGetInt64(call.value)); }
inline Key read_float4(ValueCall& call) { return Key::real(DatumGetFloat4(call.value)); }
inline Key read_float8(ValueCall& call) { return Key::real(DatumGetFloat8(call.value)); }
Key read_bpchar(ValueCall& call);
Key read_bytea(ValueCall& call);
Key read_numeric(ValueCall& call);
Key read_uuid(ValueCall& call);
Key read_date(ValueCall& call);
Key read_time(ValueCall& call);
Key read_timestamp(ValueCall& call);
Key read_timestamptz(ValueCall& call);
Key read_interval(ValueCall& call);
Key read_inet(ValueCall& call);
Key read_jsonb(ValueCall& call);
Key read_anyelement(ValueCall& call);

// These have no overload of their own.
Key read_unknown(ValueCall& call);
Key read_name(ValueCall& call);
Key read_oid(ValueCall& call);
Key read_macaddr(ValueCall& call);
Key read_macaddr8(ValueCall& call);
Key read_enum(ValueCall& call);
Key read_array(ValueCall& call);
Key read_row(ValueCall& call);

// The reader for a type that is known only at run time. Raises an error if there is none.
KeyReader* reader_of(std::string_view function, Oid type, Oid collation);
// Null for any other type, such as a domain, an enum or an array.
KeyReader* reader_of_built_in(Oid type);
// A name for the types that a reader serves.
const char* type_read_by(KeyReader* reader);

}  // namespace ballpark::postgres
