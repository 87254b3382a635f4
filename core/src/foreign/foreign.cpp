#include "ballpark/any_sketch.hpp"
#include "foreign/foreign_formats.hpp"

namespace ballpark {
namespace {

// In the order of Hashing.
constexpr auto names = std::to_array<std::string_view>(
    {"ballpark", "postgresql-hll", "postgresql-hll-int4", "datasketches", "datasketches-int4"});

Hashing checked(Hashing format) { return static_cast<Hashing>(parameters::format.checked(int64_t(format))); }

}  // namespace

std::string_view name_of(Hashing hashing) { return names[static_cast<size_t>(hashing) - 1]; }

std::optional<Hashing> find_format(std::string_view name) {
  const auto* const found = std::find(names.begin() + 1, names.end(), name);
  if (found == names.end()) return {};
  return static_cast<Hashing>(found - names.begin() + 1);
}

Hashing format_named(std::optional<std::string_view> name) {
  if (!name) parameters::format.refuse("NULL");
  if (const auto format = find_format(*name)) return *format;
  // The message must be sound text in any encoding.
  const bool can_quote =
      name->size() <= 40 && std::ranges::all_of(*name, [](char c) { return c >= ' ' && c <= '~'; });
  parameters::format.refuse(can_quote ? Error(Fault::bad_parameter, "'", *name, "'").what() : "that text");
}

Owned<Hll> create_foreign(Host& host, Hashing format, std::optional<int64_t> precision) {
  const int64_t usual = is_datasketches(checked(format)) ? 12 : 11;
  return Hll::create(host, parameters::hll_precision.checked(precision.value_or(usual)), format);
}

Owned<Hll> create_for_import(Host& host, Hashing format, int precision) {
  if (precision < parameters::hll_precision.least) {
    fail(Fault::bad_value, "its precision is ", precision, ", and the least that ballpark holds is 4");
  }
  return create_foreign(host, format, std::min(precision, static_cast<int>(parameters::hll_precision.most)));
}

Owned<Hll> import_sketch(Host& host, std::string_view bytes, Hashing format) {
  return (is_datasketches(checked(format)) ? read_datasketches : read_postgresql_hll)(host, bytes, format);
}

Bytes export_sketch(Host& host, const Sketch& sketch, std::optional<std::string_view> model) {
  if (hashing_of(sketch) == Hashing::native) {
    fail(Fault::mismatch, "this ", name_of(sketch.kind),
         " sketch has ballpark's own hash, which no other system can continue or merge; build one with "
         "foreign_hll_state");
  }
  const Hll& hll = as<Hll>(sketch);
  if (!is_datasketches(hll.hashing())) return write_postgresql_hll(host, hll, model);
  if (model) fail(Fault::bad_parameter, "only postgresql-hll needs a sketch to copy settings from");
  return write_datasketches(host, hll);
}

void refuse_foreign_type(Hashing format, std::string_view type) {
  fail(Fault::bad_value, "the hash that ", name_of(format), " would give a value of type ", type,
       " is not certain; pass the text, bytes, integer or bigint that was hashed there");
}

}  // namespace ballpark
