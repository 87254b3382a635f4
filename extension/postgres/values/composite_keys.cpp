// sketch_key, and the rows and arrays that count as the sketch_key of their members.
//
// The members are read where they lie, and not through heap_deform_tuple or deconstruct_array. That is safe
// because both layouts are on disk, and so fixed. Unlike the server's functions, these never go past the
// value's end.

#include <algorithm>
#include <span>

#include "sql/json_text.hpp"

// After the C++ headers.
#include "values/call_site.hpp"
#include "values/json_spelling.hpp"

namespace ballpark::postgres {
namespace {

// A row or an array with a full header, and so aligned as the server's macros expect.
class Unpacked {
 public:
  explicit Unpacked(Datum datum) {
    auto* const stored = reinterpret_cast<varlena*>(datum);
    if (VARATT_IS_1B(stored) && !VARATT_IS_1B_E(stored) && VARSIZE_1B(stored) >= VARHDRSZ_SHORT + piece) {
      // The server would make the same copy, but in memory that it allocates.
      const size_t size = VARSIZE_1B(stored) - VARHDRSZ_SHORT;
      start_ = small_copy_.data();
      SET_VARSIZE(start_, VARHDRSZ + size);
      copy_in_pieces(start_ + VARHDRSZ, VARDATA_1B(stored), size);
    } else {
      start_ = reinterpret_cast<char*>(pg_detoast_datum(stored));
    }
  }
  Unpacked(const Unpacked&) = delete;
  Unpacked& operator=(const Unpacked&) = delete;

  char* start() const { return start_; }
  size_t size() const { return VARSIZE(start_); }

 private:
  static constexpr size_t piece = 16;

  // The last piece overlaps the one before it. For one memcpy of a size that it knows to be small, GCC picks
  // an instruction that takes longer to start than all of this.
  static void copy_in_pieces(char* to, const char* from, size_t size) {
    for (size_t done = 0; done < size; done += piece) {
      const size_t offset = std::min(done, size - piece);
      std::memcpy(to + offset, from + offset, piece);
    }
  }

  alignas(MAXIMUM_ALIGNOF) std::array<char, VARHDRSZ + VARATT_SHORT_MAX> small_copy_;
  char* start_;
};

// The members of a row or an array as they lie in it, with a bit for each that is not NULL.
class MemberCursor {
 public:
  MemberCursor(std::string_view data, const bits8* not_null_bits, bool is_row)
      : data_(data.data()), size_(data.size()), not_null_bits_(not_null_bits), is_row_(is_row) {}

  // To be asked once of each member, before it is taken.
  bool next_is_null() {
    const int index = index_++;
    return not_null_bits_ != nullptr && att_isnull(index, not_null_bits_);
  }

  template <class Integer>
  Integer take(size_t alignment) {
    offset_ = TYPEALIGN(alignment, offset_) + sizeof(Integer);
    require_fit(offset_ <= size_);
    return load_unaligned<Integer>(data_ + offset_ - sizeof(Integer));
  }

  [[gnu::always_inline]] Datum take(int length, bool by_value, size_t alignment) {
    require_fit(offset_ < size_);
    // A row does not align a value with a short header, which unlike padding is never zero.
    if (!is_row_ || length != -1 || data_[offset_] == 0) {
      offset_ = TYPEALIGN(alignment, offset_);
      require_fit(offset_ < size_);
    }
    const char* const start = data_ + offset_;
    offset_ += length > 0 ? static_cast<size_t>(length) : variable_size(length, start, size_ - offset_);
    require_fit(offset_ <= size_);
    return fetch_att(start, by_value, length);
  }

  Datum take(const Member& member) { return take(member.length, member.by_value, member.alignment); }

 private:
  // Reads no more than `room` bytes, which is at least 1.
  [[gnu::always_inline]] static size_t variable_size(int length, const char* start, size_t room) {
    if (length != -1) return strnlen(start, room) + 1;
    if (VARATT_IS_1B(start)) [[likely]] {
      // The server fetches any member that is out of line before it makes a row or an array into a value.
      require_fit(!VARATT_IS_1B_E(start));
      return VARSIZE_1B(start);
    }
    require_fit(room >= VARHDRSZ &&
                VARSIZE_4B(start) >= (VARATT_IS_4B_C(start) ? VARHDRSZ_COMPRESSED : VARHDRSZ));
    return VARSIZE_4B(start);
  }

  const char* data_;
  size_t size_;
  const bits8* not_null_bits_;
  bool is_row_;
  int index_ = 0;
  size_t offset_ = 0;
};

[[gnu::always_inline]] inline void put_text(const ValueCall& call, JsonSpelling& json,
                                            std::string_view text) {
  if (json.try_put_string<true>(text)) [[likely]] {
    return;
  }
  if (!is_utf8(text) || !json.try_put_string<false>(text)) json.append(json_of_key(call, Key::text(text)));
}

[[gnu::noinline]] JsonSpelling with_any_member(const ValueCall& whole, JsonSpelling json, Member& member,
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
    json.append(json_of_key(call, key));
  }
  json.put(',');
  return json;
}

// The usual types need no key of their own.
[[gnu::always_inline]] inline void put_next_member(const ValueCall& call, JsonSpelling& json, Member& member,
                                                   MemberCursor& cursor) {
  if (cursor.next_is_null()) [[unlikely]] {
    json = with_any_member(call, json, member, {.value = 0, .isnull = true});
    return;
  }
  if (member.reader == read_text) {
    put_text(call, json, utf8_of(cursor.take(-1, false, ALIGNOF_INT)));
  } else if (member.reader == read_int8 || member.reader == read_int4) {
    json.reserve();
    json.put_integer(member.reader == read_int8 ? cursor.take<int64_t>(ALIGNOF_DOUBLE)
                                                : cursor.take<int32_t>(ALIGNOF_INT));
  } else {
    json = with_any_member(call, json, member, {.value = cursor.take(member), .isnull = false});
    return;
  }
  json.put(',');
}

[[gnu::always_inline]] inline JsonSpelling spell_one_dimension(ValueCall& call, Member& element,
                                                               MemberCursor& elements, int count) {
  JsonSpelling json(call);
  json.put('[');
  for (int i = 0; i < count; ++i) put_next_member(call, json, element, elements);
  json.close(']');
  return json;
}

// Each further dimension is an array within the array.
JsonSpelling spell_dimensions(ValueCall& call, Member& element, MemberCursor& elements,
                              std::span<const int> counts) {
  if (counts.size() == 1) return spell_one_dimension(call, element, elements, counts[0]);
  JsonSpelling json(call);
  json.put('[');
  for (int i = 0; i < counts[0]; ++i) {
    ValueCall inner(call.fcinfo, call.function, call.value);
    put_text(call, json, spell_dimensions(inner, element, elements, counts.subspan(1)).text());
    json.put(',');
  }
  json.close(']');
  return json;
}

// The value of a column that is newer than the row.
NullableDatum missing_column_value(const TypeLayout& layout, int column) {
  NullableDatum datum{};
  datum.value = getmissingattr(layout.columns, column + 1, &datum.isnull);
  return datum;
}

// A cursor at the first element of an array that has some.
MemberCursor elements_of(ArrayType* array) {
  const size_t size = VARSIZE(array);
  require_fit(ARR_NDIM(array) > 0 && ARR_NDIM(array) <= MAXDIM &&
              size >= ARR_OVERHEAD_NONULLS(ARR_NDIM(array)));
  const int count =
      ARR_NDIM(array) == 1 ? *ARR_DIMS(array) : ArrayGetNItems(ARR_NDIM(array), ARR_DIMS(array));
  require_fit(count >= 0);
  size_t offset = ARR_OVERHEAD_NONULLS(ARR_NDIM(array));
  if (ARR_HASNULL(array)) {
    offset = static_cast<size_t>(array->dataoffset);
    require_fit(offset <= size &&
                offset >= ARR_OVERHEAD_WITHNULLS(ARR_NDIM(array), static_cast<size_t>(count)));
  }
  return {{reinterpret_cast<const char*>(array) + offset, size - offset}, ARR_NULLBITMAP(array), false};
}

MemberCursor columns_of(HeapTupleHeader row) {
  const size_t size = HeapTupleHeaderGetDatumLength(row);
  const bool has_nulls = (row->t_infomask & HEAP_HASNULL) != 0;
  const int bitmap_size = has_nulls ? BITMAPLEN(HeapTupleHeaderGetNatts(row)) : 0;
  require_fit(row->t_hoff <= size && row->t_hoff >= SizeofHeapTupleHeader + static_cast<size_t>(bitmap_size));
  return {{reinterpret_cast<const char*>(row) + row->t_hoff, size - row->t_hoff},
          has_nulls ? row->t_bits : nullptr,
          true};
}

Key key_of_arguments(ValueCall& call, const List* arguments) {
  JsonSpelling json(call);
  json.put('[');
  for (int i = 0; i < call.fcinfo->nargs; ++i) {
    const auto* const argument = static_cast<const Node*>(list_nth(arguments, i));
    Member member{.type = exprType(argument), .collation = exprCollation(argument)};
    json = with_any_member(call, json, member, call.fcinfo->args[i]);
  }
  json.close(']');
  return json.key();
}

}  // namespace

Key read_array(ValueCall& call) {
  const Unpacked unpacked(call.value);
  auto* const array = reinterpret_cast<ArrayType*>(unpacked.start());
  require_fit(unpacked.size() >= sizeof(ArrayType));
  if (ARR_NDIM(array) == 0) return Key::text("[]");
  MemberCursor elements = elements_of(array);
  Member& element = *layout_of(call, ARR_ELEMTYPE(array), TypeLayout::of_elements).members;
  if (ARR_NDIM(array) == 1) return spell_one_dimension(call, element, elements, *ARR_DIMS(array)).key();
  // A copy, so that the first can stay in registers.
  MemberCursor all = elements;
  return spell_dimensions(call, element, all, {ARR_DIMS(array), static_cast<size_t>(ARR_NDIM(array))}).key();
}

Key read_row(ValueCall& call) {
  const Unpacked unpacked(call.value);
  require_fit(unpacked.size() >= SizeofHeapTupleHeader);
  auto* const row = reinterpret_cast<HeapTupleHeader>(unpacked.start());
  MemberCursor cursor = columns_of(row);
  const TypeLayout& layout = layout_of_row(call, row);
  const int count = layout.columns->natts;
  const int columns_in_row = std::min<int>(HeapTupleHeaderGetNatts(row), count);

  JsonSpelling json(call);
  json.put('[');
  for (Member& column : std::span(layout.members, static_cast<size_t>(columns_in_row))) {
    put_next_member(call, json, column, cursor);
  }
  for (int i = columns_in_row; i < count; ++i) {
    json = with_any_member(call, json, layout.members[i], missing_column_value(layout, i));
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
