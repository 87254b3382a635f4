// jsonb counts as its text with no spaces and no needless zeros. Its members are in order already, so two
// values have one key just when they are equal. The text is written straight from the stored bytes, which a
// short header leaves unaligned. utils/jsonb.h describes them, and they cannot change, as they are on disk.

#include "values/short_numeric.hpp"

// After the C++ headers.
#include "values/json_spelling.hpp"

namespace ballpark::postgres {
namespace {

// The children of a container, in the order in which they are stored.
class ChildCursor {
 public:
  // `body` is all that follows the container's header.
  ChildCursor(std::string_view body, size_t count) : entry_(body.data()) {
    require_fit(count * sizeof(JEntry) <= body.size());
    data_ = body.substr(count * sizeof(JEntry));
  }

  struct Child {
    JEntry entry;
    std::string_view bytes;
    size_t padding;  // before anything but a string, up to a multiple of four

    std::string_view aligned_bytes(size_t fewest) const {
      require_fit(bytes.size() >= padding + fewest);
      return bytes.substr(padding);
    }
  };

  Child next() {
    const auto entry = load_unaligned<JEntry>(entry_);
    entry_ += sizeof entry;
    const size_t start = offset_;
    JBE_ADVANCE_OFFSET(offset_, entry);
    require_fit(start <= offset_ && offset_ <= data_.size());
    return {
        .entry = entry, .bytes = {data_.data() + start, offset_ - start}, .padding = INTALIGN(start) - start};
  }

 private:
  const char* entry_;
  std::string_view data_;
  size_t offset_ = 0;
};

[[gnu::always_inline]] inline void put_string(const ValueCall& call, JsonSpelling& json,
                                              std::string_view text) {
  if (!json.try_put_string<false>(text)) [[unlikely]] {
    json.append(escaped_json_string(call, text));
  }
}

[[gnu::cold]] std::string_view numeric_text_from_server(std::string_view numeric) {
  const text* const aligned = cstring_to_text_with_len(numeric.data(), static_cast<int>(numeric.size()));
  return numeric_normalize(DatumGetNumeric(PointerGetDatum(aligned)));
}

[[gnu::always_inline]] inline void put_number(JsonSpelling& json, std::string_view stored) {
  const size_t header_size = VARATT_IS_1B(stored.data()) ? VARHDRSZ_SHORT : VARHDRSZ;
  require_fit(stored.size() >= header_size && ShortNumeric::has_header(stored.substr(header_size)));
  const ShortNumeric number(stored.substr(header_size));
  if (!number.is_short()) return json.append(numeric_text_from_server(stored.substr(header_size)));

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

JsonSpelling with_container(const ValueCall& call, JsonSpelling json, std::string_view container);

[[gnu::always_inline]] inline void put_child(const ValueCall& call, JsonSpelling& json,
                                             ChildCursor::Child child) {
  if (JBE_ISSTRING(child.entry)) {
    put_string(call, json, child.bytes);
  } else if (JBE_ISNUMERIC(child.entry)) {
    put_number(json, child.aligned_bytes(VARHDRSZ_SHORT));
  } else if (JBE_ISCONTAINER(child.entry)) {
    json = with_container(call, json, child.aligned_bytes(sizeof(uint32_t)));
  } else if (JBE_ISBOOL_FALSE(child.entry)) {
    json.append("false");
  } else {
    json.append({JBE_ISNULL(child.entry) ? "null" : "true", 4});
  }
}

[[gnu::always_inline]] inline void put_container(const ValueCall& call, JsonSpelling& json,
                                                 std::string_view container) {
  const auto header = load_unaligned<uint32_t>(container.data());
  const size_t count = header & JB_CMASK;
  const bool is_object = (header & JB_FOBJECT) != 0;
  // An object has all its names first.
  ChildCursor names(container.substr(sizeof header), is_object ? 2 * count : count);
  ChildCursor values = names;
  json.reserve();
  if (is_object) {
    for (size_t i = 0; i < count; ++i) values.next();
    json.put('{');
    for (size_t i = 0; i < count; ++i) {
      put_string(call, json, names.next().bytes);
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
                                              std::string_view container) {
  check_stack_depth();
  put_container(call, json, container);
  return json;
}

}  // namespace

Key read_jsonb(ValueCall& call) {
  const std::string_view root = bytes_of(call.value);
  require_fit(root.size() >= sizeof(uint32_t));
  JsonSpelling json(call);
  put_container(call, json, root);
  const std::string_view text = json.text();
  // A lone scalar is stored as an array of one.
  const bool is_scalar = (load_unaligned<uint32_t>(root.data()) & JB_FSCALAR) != 0;
  return Key::text(to_utf8(is_scalar ? text.substr(1, text.size() - 2) : text));
}

}  // namespace ballpark::postgres
