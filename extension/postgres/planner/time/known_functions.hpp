#pragma once

#include "planner/time/axis.hpp"

// The server's functions whose course over a range of one argument is known, the others being constant. Each
// only computes: it takes no lock, pin or file that an error could leave behind.

namespace ballpark::postgres {

struct KnownFunction {
  // Which argument may vary. The result then moves one way, apart from what the fields below say.
  enum class Varies : uint8_t { first, second, either, none };
  // What must stay the same over the range, as the result may come back to a value that it has had.
  enum class Cycle : uint8_t { none, day, field, format, equality };

  Oid funcid;
  Varies varies;
  // Whether it has one value over stretches of its argument.
  bool makes_steps = false;
  // The function that converts the argument to or from local time, as this one does on the way. The result
  // can go back where the zone's offset changes.
  Oid conversion = InvalidOid;
  // Whether the result is the argument plus an amount that changes now and then, and so can go back.
  bool is_shift = false;
  Cycle cycle = Cycle::none;

  bool may_vary(int argument) const {
    return varies == Varies::either || (varies != Varies::none && argument == static_cast<int>(varies));
  }
};

struct KnownCall {
  KnownFunction function;
  List* arguments;
};

std::optional<KnownCall> known_call(Node* expr);

// The unit of date_trunc within which the field or the format gives one value. Null if there is none that is
// longer than a second, and "" for a field that never comes back to a value.
const char* unit_of_field(const char* field);
const char* unit_of_format(const char* format);

// What an expression does with a time column.
struct TimeUse {
  enum class Kind : uint8_t {
    unknown,
    // It reads no column.
    none,
    // It may differ between any two instants, as the column itself does.
    flowing,
    // It has one value over stretches of time.
    stepped
  };

  Kind kind = Kind::unknown;
  Var* column = nullptr;
  // Whether it may come back to a value, or is a comparison.
  bool is_cyclic_or_boolean = false;
};

// The use is known if the expression is made of known functions, one column, and parameters. A parameter is
// any other part that reads no column, has one value for a whole scan, and passes `may_work_out`.
TimeUse time_use_of(Node* expr, Callback<bool(Node*)> may_work_out);

}  // namespace ballpark::postgres
