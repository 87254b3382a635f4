// Chooses the reader for a type that is known only at run time.

#include "values/call_site.hpp"
#include "values/equality.hpp"

namespace ballpark::postgres {
namespace {

struct TypeReader {
  Oid type;
  KeyReader* reader;
};

constexpr auto built_in_readers = std::to_array<TypeReader>({
    {TEXTOID, read_text},
    {INT4OID, read_int4},
    {INT8OID, read_int8},
    {VARCHAROID, read_text},
    {UNKNOWNOID, read_unknown},
    {BPCHAROID, read_bpchar},
    {NAMEOID, read_name},
    {BYTEAOID, read_bytea},
    {BOOLOID, read_bool},
    {INT2OID, read_int2},
    {OIDOID, read_oid},
    {FLOAT4OID, read_float4},
    {FLOAT8OID, read_float8},
    {NUMERICOID, read_numeric},
    {UUIDOID, read_uuid},
    {DATEOID, read_date},
    {TIMEOID, read_time},
    {TIMESTAMPOID, read_timestamp},
    {TIMESTAMPTZOID, read_timestamptz},
    {INTERVALOID, read_interval},
    {INETOID, read_inet},
    {CIDROID, read_inet},
    {MACADDROID, read_macaddr},
    {MACADDR8OID, read_macaddr8},
    {JSONBOID, read_jsonb},
    {RECORDOID, read_row},
});

}  // namespace

KeyReader* reader_of_built_in(Oid type) {
  for (const TypeReader& known : built_in_readers) {
    if (known.type == type) return known.reader;
  }
  return nullptr;
}

KeyReader* reader_of(std::string_view function, Oid type, Oid collation) {
  require_bytewise_collation(function, collation);
  if (KeyReader* const reader = reader_of_built_in(type)) return reader;
  const char category = get_typtype(type);
  if (category == TYPTYPE_DOMAIN) return reader_of(function, getBaseType(type), collation);
  if (category == TYPTYPE_ENUM) return read_enum;
  if (category == TYPTYPE_COMPOSITE) return read_row;
  if (type_is_array(type)) return read_array;
  if (OidIsValid(type) && IsBinaryCoercible(type, TEXTOID)) require_bytewise_type(function, type);
  ereport(ERROR, (errcode(ERRCODE_DATATYPE_MISMATCH),
                  errmsg("%s: cannot count values of type %s", function.data(), format_type_be(type)),
                  errhint("Cast the value to a type that is equal when it is, such as text or numeric.")));
  pg_unreachable();
}

const char* type_read_by(KeyReader* reader) {
  for (const TypeReader& known : built_in_readers) {
    if (known.reader == reader) return format_type_be(known.type);
  }
  return reader == read_enum ? "enum" : "array";
}

Key read_anyelement(ValueCall& call) {
  CallSite& site = CallSite::of(call);
  if (site.reader == nullptr) [[unlikely]] {
    site.reader = reader_of(call.function, get_fn_expr_argtype(call.fcinfo->flinfo, value_argument),
                            call.fcinfo->fncollation);
  }
  return site.reader(call);
}

}  // namespace ballpark::postgres
