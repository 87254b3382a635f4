#include "database/value.hpp"

#include <fmt/core.h>

#include <array>

#include "database/database.hpp"

namespace ballpark {
namespace {

const char* type_name(const Value::Content& content) {
  constexpr std::array names{"NULL", "an integer", "a real number", "text", "a blob"};
  return names.at(content.index());
}

template <class T>
const T& expect(const Value::Content& content) {
  if (const T* const value = std::get_if<T>(&content)) return *value;
  throw DatabaseError(fmt::format("the database gave {} in place of {}", type_name(content), type_name(T{})));
}

}  // namespace

int64_t Value::integer() const { return expect<int64_t>(content_); }

double Value::real() const {
  return std::holds_alternative<int64_t>(content_) ? static_cast<double>(integer())
                                                   : expect<double>(content_);
}

const std::string& Value::text() const { return expect<std::string>(content_); }

const std::string& Value::blob() const { return expect<Blob>(content_).bytes; }

}  // namespace ballpark
