// jsonb counts as its text with no spaces and no needless zeros. Its members are in order already, so two
// values have one key just when they are equal. The text is written straight from the stored bytes, which a
// short header leaves unaligned.

#include "values/short_numeric.hpp"

// After the C++ headers.
#include "values/json_spelling.hpp"

namespace ballpark::postgres {
namespace {

// The children of a container, in the order in which they are stored.
class ChildCursor {
 public:
  ChildCursor(const char* entries, size_t count) : entry_(entries), data_(entries + count * sizeof(JEntry)) {}

  struct Child {
    JEntry entry;
    const char* start;  // a string's; the others start at the next multiple of four
    const char* aligned_start;
    const char* end;
  };

  Child next() {
    const auto entry = load_unaligned<JEntry>(entry_);
    entry_ += sizeof entry;
    const size_t start = offset_;
    JBE_ADVANCE_OFFSET(offset_, entry);
    return {.entry = entry,
            .start = data_ + start,
            .aligned_start = data_ + INTALIGN(start),
            .end = data_ + offset_};
  }

 private:
  const char* entry_;
  const char* data_;
  size_t offset_ = 0;
};

[[gnu::always_inline]] inline void put_string(const ValueCall& call, JsonSpelling& json,
                                              ChildCursor::Child child) {
  const std::string_view text(child.start, child.end);
  if (!json.try_put_string<false>(text)) [[unlikely]] {
    json.append(escaped_json_string(call, text));
  }
}

[[gnu::cold]] std::string_view numeric_text_from_server(std::string_view stored) {
  void* const aligned = std::memcpy(palloc(stored.size()), stored.data(), stored.size());
  return numeric_normalize(DatumGetNumeric(PointerGetDatum(aligned)));
}

[[gnu::always_inline]] inline void put_number(JsonSpelling& json, std::string_view stored) {
  const size_t header_size = VARATT_IS_1B(stored.data()) ? VARHDRSZ_SHORT : VARHDRSZ;
  const ShortNumeric number({stored.data() + header_size, stored.size() - header_size});
  if (!number.is_short()) return json.append(numeric_text_from_server(stored));

  const int digits = number.digits();
  const int units = number.first_power();
  const auto digit = [&](int i) { return i >= 0 && i < digits ? number.digit(i) : uint16_t{0}; };
  const auto letters = [&](int i) { return four_digits(digit(i)); };
  json.reserve(4 * static_cast<size_t>(digits + std::abs(units)));
  if (number.is_negative()) json.put('-');
  const uint16_t first = digit(std::min(units, 0));
  json.put_last(four_digits(first), 4, digit_count(first));
  for (int i = 1; i <= units; ++i) json.put_word(letters(i), 4);
  if (units + 1 >= digits) return;

  json.put('.');
  for (int i = units + 1; i < digits; ++i) json.put_word(letters(i), 4);
  json.drop(static_cast<size_t>(std::countl_zero(static_cast<uint32_t>(letters(digits - 1)) ^ 0x30303030U)) /
            8);
}

JsonSpelling with_container(const ValueCall& call, JsonSpelling json, const char* container);

[[gnu::always_inline]] inline void put_child(const ValueCall& call, JsonSpelling& json,
                                             ChildCursor::Child child) {
  if (JBE_ISSTRING(child.entry)) {
    put_string(call, json, child);
  } else if (JBE_ISNUMERIC(child.entry)) {
    put_number(json, {child.aligned_start, child.end});
  } else if (JBE_ISCONTAINER(child.entry)) {
    json = with_container(call, json, child.aligned_start);
  } else if (JBE_ISBOOL_FALSE(child.entry)) {
    json.append("false");
  } else {
    json.append({JBE_ISNULL(child.entry) ? "null" : "true", 4});
  }
}

[[gnu::always_inline]] inline void put_container(const ValueCall& call, JsonSpelling& json,
                                                 const char* container) {
  const auto header = load_unaligned<uint32_t>(container);
  const size_t count = header & JB_CMASK;
  const bool is_object = (header & JB_FOBJECT) != 0;
  // An object has all its names first.
  ChildCursor names(container + sizeof header, is_object ? 2 * count : count);
  ChildCursor values = names;
  json.reserve();
  if (is_object) {
    for (size_t i = 0; i < count; ++i) values.next();
    json.put('{');
    for (size_t i = 0; i < count; ++i) {
      put_string(call, json, names.next());
      json.put(':');
      put_child(call, json, values.next());
      json.put(',');
    }
  } else {
    json.put('[');
    for (size_t i = 0; i < count; ++i) {
      put_child(call, json, values.next());
      json.put(',');
    }
  }
  json.close(is_object ? '}' : ']');
}

[[gnu::noinline]] JsonSpelling with_container(const ValueCall& call, JsonSpelling json,
                                              const char* container) {
  check_stack_depth();
  put_container(call, json, container);
  return json;
}

}  // namespace

Key read_jsonb(ValueCall& call) {
  const char* const root = bytes_of(call.value).data();
  JsonSpelling json(call);
  put_container(call, json, root);
  const std::string_view text = json.text();
  // A lone scalar is stored as an array of one.
  const bool is_scalar = (load_unaligned<uint32_t>(root) & JB_FSCALAR) != 0;
  return Key::text(to_utf8(is_scalar ? text.substr(1, text.size() - 2) : text));
}

}  // namespace ballpark::postgres
