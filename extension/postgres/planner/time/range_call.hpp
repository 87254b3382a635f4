#pragma once

#include "planner/time/known_functions.hpp"

namespace ballpark::postgres {

struct PossibleValues {
  enum class Kind : uint8_t { unknown, null, one, between };

  Kind kind = Kind::unknown;
  Datum least = 0;
  Datum greatest = 0;

  static PossibleValues only(Datum value) { return {Kind::one, value, value}; }
  bool is_constant() const { return kind == Kind::null || kind == Kind::one; }
  bool has_bounds() const { return kind == Kind::one || kind == Kind::between; }
};

using ArgumentValues = std::array<PossibleValues, 3>;

// Works out what a known function can give while one argument runs through a range. The caller sees to any
// cycle that it has. Errors are the function's own.
class RangeCall {
 public:
  RangeCall(const KnownFunction& function, Oid collation);

  PossibleValues over(const ArgumentValues& arguments);

 private:
  // The function moves one way between two of these that are near each other and have the same amounts.
  struct Sample {
    Timestamp instant;
    uint64 zone_offset;
    uint64 shift;
  };

  PossibleValues call();
  bool shifts_twice() const;
  int compare(Datum left, Datum right);
  Datum note_value_at(Datum argument);
  Timestamp converted(Datum instant) const;
  Sample sample_at(Timestamp instant);
  void sample_between(const Sample& from, const Sample& to);
  void sample_range(Timestamp first, Timestamp last);

  KnownFunction function_;
  TypeCacheEntry& result_type_;
  FmgrInfo flinfo_{};
  FunctionCallInfo fcinfo_;

  // Of the range that is being worked on. `found_` is null until it has a value.
  Datum* varying_ = nullptr;
  Datum zone_ = 0;
  PossibleValues found_;
  int samples_left_ = 0;
};

}  // namespace ballpark::postgres
