#include "ballpark/scalars.hpp"

#include "ballpark/version.hpp"
#include "glue.hpp"

namespace ballpark::sqlite {
namespace {

void call_scalar(sqlite3_context* context, int count, sqlite3_value** values) {
  const Scalar& scalar = *static_cast<const Scalar*>(sqlite3_user_data(context));
  guarded(context, scalar.name, [&](Host& host) {
    ScalarCall call;
    call.sketch = read_sketch(values[0]);
    switch (count == 2 ? scalar.second : SecondArgument::none) {
      case SecondArgument::none:
        break;
      case SecondArgument::sketch:
        call.other = read_sketch(values[1]);
        break;
      case SecondArgument::value:
        call.value = read_key(values[1]);
        break;
      case SecondArgument::k:
        call.k = read_integer(values[1], parameters::k);
        break;
      case SecondArgument::optional_confidence:
        call.confidence = read_real(values[1], parameters::confidence);
        break;
    }
    set_result(context, scalar.run(host, call));
  });
}

void call_version(sqlite3_context* context, int /*count*/, sqlite3_value** /*values*/) {
  sqlite3_result_text(context, version(), -1, SQLITE_STATIC);
}

}  // namespace

int register_scalars(sqlite3* db) {
  for (const Scalar& scalar : scalars) {
    for (int count = scalar.fewest_arguments(); count <= scalar.most_arguments(); ++count) {
      const int status =
          sqlite3_create_function(db, scalar.name.data(), count, function_flags(scalar.result_type, true),
                                  const_cast<Scalar*>(&scalar), call_scalar, nullptr, nullptr);
      if (status != SQLITE_OK) return status;
    }
  }
  return sqlite3_create_function(db, "ballpark_version", 0, SQLITE_UTF8 | SQLITE_INNOCUOUS, nullptr,
                                 call_version, nullptr, nullptr);
}

}  // namespace ballpark::sqlite
