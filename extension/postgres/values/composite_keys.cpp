// sketch_key, and the rows and arrays that count as the sketch_key of their members.

#include <algorithm>
#include <span>

#include "sql/json_text.hpp"

// After the C++ headers.
#include "values/call_site.hpp"
#include "values/json_spelling.hpp"

namespace ballpark::postgres {
namespace {

// Where the value starts, as the server's macros see it. Its length is not to be read.
char* unpacked(Datum datum) {
  auto* const stored = reinterpret_cast<varlena*>(datum);
#if defined(__x86_64__) || defined(__aarch64__)
  // The server would copy a value with a short header only to align it, which these processors do not need.
  if (VARATT_IS_1B(stored) && !VARATT_IS_1B_E(stored)) return VARDATA_1B(stored) - VARHDRSZ;
#endif
  return reinterpret_cast<char*>(pg_detoast_datum(stored));
}

// The members of a row or an array as they lie in it, with a bit for each that is not NULL.
class Stored {
 public:
  Stored(const char* data, const bits8* present, bool is_row)
      : data_(data), present_(present), is_row_(is_row) {}

  // To be asked once of each member, before it is taken.
  bool next_is_null() {
    const int index = index_++;
    return present_ != nullptr && att_isnull(index, present_);
  }

  template <class Integer>
  Integer take(size_t alignment) {
    offset_ = TYPEALIGN(alignment, offset_) + sizeof(Integer);
    return load_unaligned<Integer>(data_ + offset_ - sizeof(Integer));
  }

  [[gnu::always_inline]] Datum take(int length, bool by_value, size_t alignment) {
    // A row does not align a value with a short header, which unlike padding is never zero.
    if (!is_row_ || length != -1 || data_[offset_] == 0) offset_ = TYPEALIGN(alignment, offset_);
    const char* const start = data_ + offset_;
    offset_ = att_addlength_pointer(offset_, length, start);
    return fetch_att(start, by_value, length);
  }

  Datum take(const Member& member) { return take(member.length, member.by_value, member.alignment); }

 private:
  const char* data_;
  const bits8* present_;
  bool is_row_;
  int index_ = 0;
  size_t offset_ = 0;
};

[[gnu::always_inline]] inline void put_text(const ValueCall& call, JsonSpelling& json,
                                            std::string_view text) {
  if (json.try_put_string<true>(text)) [[likely]] {
    return;
  }
  if (!is_utf8(text) || !json.try_put_string<false>(text)) json.append(as_member(call, Key::text(text)));
}

[[gnu::noinline]] JsonSpelling with_member(const ValueCall& whole, JsonSpelling json, Member& member,
                                           NullableDatum datum) {
  CHECK_FOR_INTERRUPTS();
  check_stack_depth();
  if (!OidIsValid(member.type)) return json;
  json.reserve();
  if (datum.isnull) {
    json.put("null,");
    return json;
  }
  ValueCall call(whole.fcinfo, whole.function, datum.value);
  if (member.reader == nullptr) member.reader = reader_of(call.function, member.type, member.collation);
  const Key key = member.reader(call);
  if (key.type() == KeyType::integer) {
    json.put_integer(key.as_integer());
  } else if (key.type() == KeyType::text) {
    put_text(call, json, key.bytes());
  } else {
    json.append(as_member(call, key));
  }
  json.put(',');
  return json;
}

// The usual types need no key of their own.
[[gnu::always_inline]] inline void put_next(const ValueCall& call, JsonSpelling& json, Member& member,
                                            Stored& stored) {
  if (stored.next_is_null()) [[unlikely]] {
    json = with_member(call, json, member, {0, true});
    return;
  }
  if (member.reader == read_text) {
    put_text(call, json, utf8_of(stored.take(-1, false, ALIGNOF_INT)));
  } else if (member.reader == read_int8 || member.reader == read_int4) {
    json.reserve();
    json.put_integer(member.reader == read_int8 ? stored.take<int64_t>(ALIGNOF_DOUBLE)
                                                : stored.take<int32_t>(ALIGNOF_INT));
  } else {
    json = with_member(call, json, member, {stored.take(member), false});
    return;
  }
  json.put(',');
}

[[gnu::always_inline]] inline JsonSpelling list_of(ValueCall& call, Member& element, Stored& elements,
                                                   int count) {
  JsonSpelling json(call);
  json.put('[');
  for (int i = 0; i < count; ++i) put_next(call, json, element, elements);
  json.close(']');
  return json;
}

// Each further dimension is an array within the array.
JsonSpelling lists_of(ValueCall& call, Member& element, Stored& elements, std::span<const int> counts) {
  if (counts.size() == 1) return list_of(call, element, elements, counts[0]);
  JsonSpelling json(call);
  json.put('[');
  for (int i = 0; i < counts[0]; ++i) {
    ValueCall inner(call.fcinfo, call.function, call.value);
    put_text(call, json, lists_of(inner, element, elements, counts.subspan(1)).text());
    json.put(',');
  }
  json.close(']');
  return json;
}

// The value of a column that is newer than the row.
NullableDatum added_later(const Layout& layout, int column) {
  NullableDatum datum{};
  datum.value = getmissingattr(layout.columns, column + 1, &datum.isnull);
  return datum;
}

Key key_of_arguments(ValueCall& call, const List* arguments) {
  JsonSpelling json(call);
  json.put('[');
  for (int i = 0; i < call.fcinfo->nargs; ++i) {
    const auto* const argument = static_cast<const Node*>(list_nth(arguments, i));
    Member member{};
    member.type = exprType(argument);
    member.collation = exprCollation(argument);
    json = with_member(call, json, member, call.fcinfo->args[i]);
  }
  json.close(']');
  return json.key();
}

}  // namespace

Key read_array(ValueCall& call) {
  auto* const array = reinterpret_cast<ArrayType*>(unpacked(call.value));
  if (ARR_NDIM(array) == 0) return Key::text("[]");
  Member& element = *layout_of(call, ARR_ELEMTYPE(array), Layout::of_elements).members;
  Stored elements(ARR_DATA_PTR(array), ARR_NULLBITMAP(array), false);
  if (ARR_NDIM(array) == 1) return list_of(call, element, elements, *ARR_DIMS(array)).key();
  // A copy, so that the first can stay in registers.
  Stored all = elements;
  return lists_of(call, element, all, {ARR_DIMS(array), static_cast<size_t>(ARR_NDIM(array))}).key();
}

Key read_row(ValueCall& call) {
  char* const start = unpacked(call.value);
  auto* const row = reinterpret_cast<HeapTupleHeader>(start);
  const Layout& layout = layout_of(call, HeapTupleHeaderGetTypeId(row), HeapTupleHeaderGetTypMod(row));
  Stored stored(start + row->t_hoff, (row->t_infomask & HEAP_HASNULL) != 0 ? row->t_bits : nullptr, true);
  const int count = layout.columns->natts;
  const int stored_count = std::min<int>(HeapTupleHeaderGetNatts(row), count);

  JsonSpelling json(call);
  json.put('[');
  for (Member& column : std::span(layout.members, static_cast<size_t>(stored_count))) {
    put_next(call, json, column, stored);
  }
  for (int i = stored_count; i < count; ++i) {
    json = with_member(call, json, layout.members[i], added_later(layout, i));
  }
  json.close(']');
  return json.key();
}

BALLPARK_FUNCTION(ballpark_sketch_key) {
  ValueCall call(fcinfo, "sketch_key", PG_GETARG_DATUM(0));
  const auto* const expression = reinterpret_cast<const FuncExpr*>(fcinfo->flinfo->fn_expr);
  if (expression == nullptr || !IsA(expression, FuncExpr)) {
    elog(ERROR, "sketch_key: the types of its values are unknown");
  }

  if (expression->funcvariadic && PG_ARGISNULL(0)) PG_RETURN_NULL();
  const Key key = expression->funcvariadic ? reader_of(call.function, get_fn_expr_argtype(fcinfo->flinfo, 0),
                                                       PG_GET_COLLATION())(call)
                                           : key_of_arguments(call, expression->args);
  const std::string_view utf8 = key.bytes();
  const char* const terminated = pnstrdup(utf8.data(), utf8.size());
  PG_RETURN_TEXT_P(cstring_to_text(pg_any_to_server(terminated, static_cast<int>(utf8.size()), PG_UTF8)));
}

}  // namespace ballpark::postgres
