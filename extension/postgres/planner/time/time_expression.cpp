#include "planner/time/time_expression.hpp"

extern "C" {
#include <access/stratnum.h>
#include <utils/fmgroids.h>
}

namespace ballpark::postgres {
namespace {

using ValueKind = PossibleValues::Kind;

RangeCall* new_call(const KnownFunction& function) { return new_object<RangeCall>(function, InvalidOid); }

// The known functions hold nothing that an abort would have to release, so their errors need no
// subtransaction, which parallel mode would forbid. The server treats its XML parser's errors likewise.
PossibleValues unknown_if_raised(Callback<PossibleValues()> work_out) {
  MemoryContext memory = CurrentMemoryContext;
  const uint32 interrupt_holdoffs = InterruptHoldoffCount;
  PossibleValues values;
  volatile bool has_raised = false;
  PG_TRY();
  { values = work_out(); }
  PG_CATCH();
  {
    const int category = ERRCODE_TO_CATEGORY(geterrcode());
    if (category != ERRCODE_DATA_EXCEPTION && category != ERRCODE_FEATURE_NOT_SUPPORTED) PG_RE_THROW();
    MemoryContextSwitchTo(memory);
    FlushErrorState();
    InterruptHoldoffCount = interrupt_holdoffs;
    has_raised = true;
  }
  PG_END_TRY();
  return has_raised ? PossibleValues{} : values;
}

}  // namespace

// A node of the expression.
struct TimeExpression::Step {
  enum class Kind : uint8_t { value, column, is_null, is_not_null, call };

  Kind kind = Kind::value;
  Oid type;
  PossibleValues value;
  std::span<Step*> arguments;
  RangeCall* call = nullptr;

  // For a cycle of the calendar: the unit in which the argument must stay, once it is a local timestamp.
  Step* local_time = nullptr;
  PossibleValues unit;
  bool lacks_unit = false;
  RangeCall* to_local_time = nullptr;
  RangeCall* truncation = nullptr;
  // For = and <>: the < and the >, which must both be constant.
  std::array<RangeCall*, 2> orders{};

  explicit Step(Node* expr) : type(exprType(expr)) {
    expr = without_relabeling(expr);
    if (IsA(expr, Var)) {
      kind = Kind::column;
    } else if (IsA(expr, Const)) {
      const Const& constant = *node_as<Const>(expr);
      value =
          constant.constisnull ? PossibleValues{ValueKind::null} : PossibleValues::only(constant.constvalue);
    } else if (IsA(expr, NullTest)) {
      kind = node_as<NullTest>(expr)->nulltesttype == IS_NULL ? Kind::is_null : Kind::is_not_null;
      add_arguments(lappend(NIL, node_as<NullTest>(expr)->arg));
    } else if (const std::optional<KnownCall> known = known_call(expr)) {
      add_arguments(known->arguments);
      prepare_call(expr, known->function);
    }
  }

  void add_arguments(List* expressions) {
    arguments = new_array<Step*>(list_length(expressions));
    for (size_t i = 0; i < arguments.size(); ++i)
      arguments[i] = new_object<Step>(node_as(list_nth(expressions, static_cast<int>(i))));
  }

  void prepare_call(Node* expr, KnownFunction function) {
    // A comparison converts its timestamp, and not its timestamptz.
    const auto is_local_and_varies = [](const Step* side) {
      return side->kind != Kind::value && getBaseType(side->type) == TIMESTAMPOID;
    };
    if (function.conversion == F_TIMESTAMPTZ_TIMESTAMP) {
      const bool is_first = is_local_and_varies(arguments[0]);
      if (is_first || is_local_and_varies(arguments[1])) {
        function.varies = is_first ? KnownFunction::Varies::first : KnownFunction::Varies::second;
      } else {
        function.conversion = InvalidOid;
      }
    }
    call = new_object<RangeCall>(function, exprInputCollation(expr));
    const bool is_constant =
        std::ranges::all_of(arguments, [](Step* one) { return one->kind == Kind::value; });
    if (is_constant) {
      value = unknown_if_raised([&] { return call->over(argument_values({})); });
      return;
    }
    kind = Kind::call;
    if (function.cycle == KnownFunction::Cycle::equality) {
      prepare_orders(node_as<OpExpr>(expr)->opno, function);
    } else if (function.cycle != KnownFunction::Cycle::none) {
      lacks_unit = !prepare_calendar_cycle(function);
    }
  }

  void prepare_orders(Oid opno, KnownFunction function) {
    Oid left = InvalidOid;
    Oid right = InvalidOid;
    op_input_types(opno, &left, &right);
    const Oid opfamily = lookup_type_cache(left, TYPECACHE_BTREE_OPFAMILY)->btree_opf;
    size_t count = 0;
    for (const int16 strategy : std::array<int16, 2>{BTLessStrategyNumber, BTGreaterStrategyNumber}) {
      function.funcid = get_opcode(get_opfamily_member(opfamily, left, right, strategy));
      orders[count++] = new_call(function);
    }
  }

  // False if it has no unit.
  bool prepare_calendar_cycle(const KnownFunction& function) {
    using Cycle = KnownFunction::Cycle;
    using Varies = KnownFunction::Varies;
    const bool is_field = function.cycle == Cycle::field;
    const char* name = "day";
    if (function.cycle != Cycle::day) {
      const Step& pattern = *arguments[is_field ? 0 : 1];
      if (pattern.kind != Kind::value || pattern.value.kind != ValueKind::one) return false;
      name = (is_field ? unit_of_field : unit_of_format)(TextDatumGetCString(pattern.value.least));
    }
    if (name == nullptr || *name == '\0') return name != nullptr;
    local_time = arguments[is_field ? 1 : 0];
    unit = PossibleValues::only(CStringGetTextDatum(name));
    truncation = new_call({F_DATE_TRUNC_TEXT_TIMESTAMP, Varies::second});
    if (OidIsValid(function.conversion))
      to_local_time = new_call({.funcid = function.conversion, .varies = Varies::first, .is_shift = true});
    if (function.funcid == F_EXTRACT_TEXT_DATE) to_local_time = new_call({F_TIMESTAMP_DATE, Varies::first});
    return true;
  }

  ArgumentValues argument_values(PossibleValues column) const {
    ArgumentValues values;
    std::ranges::transform(arguments, values.begin(), [&](const Step* one) { return one->given(column); });
    return values;
  }

  bool stays_in_its_cycle(const ArgumentValues& values) const {
    if (std::ranges::count(values, ValueKind::between, &PossibleValues::kind) == 0) return true;
    if (orders[0] != nullptr)
      return orders[0]->over(values).is_constant() && orders[1]->over(values).is_constant();
    if (truncation == nullptr) return !lacks_unit;
    PossibleValues local = values[local_time == arguments[0] ? 0 : 1];
    if (to_local_time != nullptr) local = to_local_time->over({local});
    return truncation->over({unit, local}).is_constant();
  }

  PossibleValues given(PossibleValues column) const {
    if (kind == Kind::value) return value;
    if (kind == Kind::column) return column;
    const ArgumentValues values = argument_values(column);
    if (kind == Kind::call) return stays_in_its_cycle(values) ? call->over(values) : PossibleValues{};
    if (values[0].kind == ValueKind::unknown) return {};
    return PossibleValues::only(BoolGetDatum((values[0].kind == ValueKind::null) == (kind == Kind::is_null)));
  }
};

TimeExpression::TimeExpression(Node* expr, const TimeAxis& axis)
    : axis_(axis), top_(new_object<Step>(expr)) {}

PossibleValues TimeExpression::given(PossibleValues column) const {
  return unknown_if_raised([&] { return top_->given(column); });
}

PossibleValues TimeExpression::over(TimeRange range) const {
  return given({range.first == range.last ? ValueKind::one : ValueKind::between, axis_.datum_of(range.first),
                axis_.datum_of(range.last)});
}

PossibleValues TimeExpression::at_null() const { return given({ValueKind::null}); }

}  // namespace ballpark::postgres
