#pragma once

#include <bit>
#include <cstdint>
#include <limits>
#include <optional>
#include <span>
#include <string_view>

namespace ballpark {

// A parameter's name and range, for checks and for the errors that they raise.
struct Parameter {
  // A format is text in SQL, and from there on the number of its Hashing.
  enum class Type : uint8_t { integer, real, format };

  std::string_view name;
  Type type;
  double least;
  double most;
  std::string_view range;

  // Each returns its argument, or throws Fault::bad_parameter.
  int64_t checked(int64_t value) const;
  double checked(double value) const;

  // `found` is NULL, or names a value of the wrong type.
  [[noreturn]] void refuse(std::string_view found) const;
};

// The arguments of a SQL call, looked up by what they mean.
struct Settings {
  std::span<const Parameter* const> parameters;
  std::span<const uint64_t> given;  // the bits of an int64_t or of a double, as each Parameter says
  bool has_weights;

  // Checked against the range of the call's own parameter of that name.
  template <class T>
  std::optional<T> get(const Parameter& wanted) const {
    for (size_t i = 0; i < given.size(); ++i) {
      if (parameters[i]->name == wanted.name) return parameters[i]->checked(std::bit_cast<T>(given[i]));
    }
    return {};
  }
};

namespace parameters {

inline constexpr auto integer = Parameter::Type::integer;
inline constexpr auto real = Parameter::Type::real;
inline constexpr double above_zero = std::numeric_limits<double>::denorm_min();

inline constexpr Parameter hll_precision{"precision", integer, 4, 18, "an integer between 4 and 18"};
inline constexpr Parameter loglog_precision{"precision", integer, 0, 18, "an integer between 0 and 18"};
inline constexpr Parameter k{"k", integer, 1, 1e6, "an integer between 1 and 1000000"};
inline constexpr Parameter counters{"counters", integer, 1, 1e6, "an integer between 1 and 1000000"};
inline constexpr Parameter bits{"bits", integer, 64, 0x1p31, "an integer between 64 and 2147483648"};
inline constexpr Parameter seed{"seed", integer, -0x1p63, 0x1p63, "a 64-bit integer"};
// Each kind has its own range.
inline constexpr Parameter size{"size", integer, -0x1p63, 0x1p63, "an integer"};
inline constexpr Parameter weight{"weight", integer, 0, 0x1p63, "a non-negative 64-bit integer"};
inline constexpr Parameter base{"base", real, 1 + 0x1p-52, 16, "greater than 1 and at most 16"};
inline constexpr Parameter probability{"probability", real, above_zero, 1, "greater than 0 and at most 1"};
inline constexpr Parameter q{"q", real, 0, 1, "a number between 0 and 1"};
inline constexpr Parameter confidence{"confidence", real, above_zero, 1 - 0x1p-53,
                                      "greater than 0 and less than 1"};
inline constexpr Parameter format{"format", Parameter::Type::format, 2, 5,
                                  "postgresql-hll, postgresql-hll-int4, datasketches or datasketches-int4"};

}  // namespace parameters
}  // namespace ballpark
