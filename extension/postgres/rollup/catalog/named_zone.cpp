#include "rollup/catalog/named_zone.hpp"

extern "C" {
#include <catalog/namespace.h>
#include <parser/scansup.h>
#include <pgtime.h>
#include <utils/datetime.h>
#include <utils/fmgroids.h>
}

namespace ballpark::postgres {
namespace {

// A function that reads one argument in the session's zone, and its twin for a local timestamp.
struct LocalTwin {
  Oid of_instant;
  Oid of_local_time;
  int argument;
};

constexpr auto local_twins =
    std::to_array<LocalTwin>({{F_DATE_TRUNC_TEXT_TIMESTAMPTZ, F_DATE_TRUNC_TEXT_TIMESTAMP, 1},
                              {F_DATE_TRUNC_TEXT_TIMESTAMPTZ_TEXT, F_DATE_TRUNC_TEXT_TIMESTAMP, 1},
                              {F_DATE_TIMESTAMPTZ, F_DATE_TIMESTAMP, 0},
                              {F_TIME_TIMESTAMPTZ, F_TIME_TIMESTAMP, 0},
                              {F_EXTRACT_TEXT_TIMESTAMPTZ, F_EXTRACT_TEXT_TIMESTAMP, 1},
                              {F_DATE_PART_TEXT_TIMESTAMPTZ, F_DATE_PART_TEXT_TIMESTAMP, 1},
                              {F_TIMESTAMPTZ_PL_INTERVAL, F_TIMESTAMP_PL_INTERVAL, 0},
                              {F_TIMESTAMPTZ_MI_INTERVAL, F_TIMESTAMP_MI_INTERVAL, 0}});

struct Abbreviation {
  int type = UNKNOWN_FIELD;
  int offset = 0;
  pg_tz* zone = nullptr;

  explicit Abbreviation(const char* name) {
    char* const lower = downcase_truncate_identifier(name, static_cast<int>(strlen(name)), false);
#if PG_VERSION_NUM >= 160000
    DateTimeErrorExtra extra;
    DecodeTimezoneAbbrev(0, lower, &type, &offset, &zone, &extra);
#else
    type = DecodeTimezoneAbbrev(0, lower, &offset, &zone);
#endif
  }
};

bool is_ambiguous(const char* name) {
  const Abbreviation found(name);
  const bool names_utc = pg_strcasecmp(name, "UTC") == 0 || pg_strcasecmp(name, "GMT") == 0;
  return found.type != UNKNOWN_FIELD && !(names_utc && found.type == TZ && found.offset == 0);
}

// A colon keeps the name of a zone such as CET from being read as an abbreviation.
const char* unambiguous_name_of(pg_tz* zone) {
  const char* const name = pg_get_timezone_name(zone);
  return is_ambiguous(name) ? psprintf(":%s", name) : name;
}

Node* at_time_zone(Oid funcid, Node* time, Node* zone) {
  return make_call(funcid, lappend(lappend(NIL, zone), time), COERCE_SQL_SYNTAX);
}

// The local time that the expression turns into an instant of this zone, or null.
Node* local_time_in(Node* instant, Node* zone) {
  const FuncExpr* const call = IsA(instant, FuncExpr) ? node_as<FuncExpr>(instant) : nullptr;
  const bool is_conversion =
      call != nullptr && call->funcid == F_TIMEZONE_TEXT_TIMESTAMP && equal(linitial(call->args), zone);
  return is_conversion ? node_as(lsecond(call->args)) : nullptr;
}

class ZoneNaming {
 public:
  Node* rewrite(Node* expr) const {
    return mutate_tree(expr, [&](Node* node) {
      if (!IsA(node, FuncExpr) && !IsA(node, OpExpr)) return static_cast<Node*>(nullptr);
      const bool is_operator = IsA(node, OpExpr);
      return is_operator
                 ? rewrite_call(node, get_opcode(node_as<OpExpr>(node)->opno), node_as<OpExpr>(node)->args)
                 : rewrite_call(node, node_as<FuncExpr>(node)->funcid, node_as<FuncExpr>(node)->args);
    });
  }

  Node* session_zone() const { return session_zone_; }

 private:
  static Node* as_local_time(Node* instant, Node* zone) {
    Node* const local = local_time_in(instant, zone);
    return local != nullptr ? local : at_time_zone(F_TIMEZONE_TEXT_TIMESTAMPTZ, instant, zone);
  }

  // Null if the function does not depend on the zone.
  Node* rewrite_call(Node* call, Oid funcid, List* arguments) const {
    if (funcid == F_TIMESTAMP_TIMESTAMPTZ)
      return as_local_time(rewrite(node_as(linitial(arguments))), session_zone_);
    if (funcid == F_TIMESTAMPTZ_TIMESTAMP || funcid == F_TIMESTAMPTZ_DATE) {
      Node* local = rewrite(node_as(linitial(arguments)));
      if (funcid == F_TIMESTAMPTZ_DATE)
        local = make_call(F_TIMESTAMP_DATE, lappend(NIL, local), COERCE_EXPLICIT_CAST);
      return at_time_zone(F_TIMEZONE_TEXT_TIMESTAMP, local, session_zone_);
    }
    const auto twin = std::ranges::find(local_twins, funcid, &LocalTwin::of_instant);
    if (twin == local_twins.end()) return nullptr;
    Node* zone = list_length(arguments) == 3 ? node_as(lthird(arguments)) : session_zone_;
    if (is_epoch_field(node_as(linitial(arguments)))) zone = make_text_const("UTC");
    List* const local_arguments = list_truncate(node_as<List>(rewrite(node_as(arguments))), 2);
    lfirst(list_nth_cell(local_arguments, twin->argument)) =
        as_local_time(node_as(list_nth(local_arguments, twin->argument)), zone);
    Node* const local = IsA(call, OpExpr) ? make_shift(twin->of_local_time, local_arguments)
                                          : make_call(twin->of_local_time, local_arguments,
                                                      node_as<FuncExpr>(call)->funcformat);
    return exprType(call) == TIMESTAMPTZOID ? at_time_zone(F_TIMEZONE_TEXT_TIMESTAMP, local, zone) : local;
  }

  static Node* make_shift(Oid funcid, List* arguments) {
    List* const name = builtin_operator_name(funcid == F_TIMESTAMP_PL_INTERVAL ? "+" : "-");
    return node_as(make_opclause(OpernameGetOprid(name, TIMESTAMPOID, INTERVALOID), TIMESTAMPOID, false,
                                 node_as<Expr>(linitial(arguments)), node_as<Expr>(lsecond(arguments)),
                                 InvalidOid, InvalidOid));
  }

  Node* session_zone_ = name_of_session_zone();
};

}  // namespace

Node* name_of_session_zone() { return make_text_const(unambiguous_name_of(session_timezone)); }

Node* with_named_zone(Node* expr) {
  const ZoneNaming naming;
  Node* const rewritten = naming.rewrite(expr);
  Node* const local = local_time_in(rewritten, naming.session_zone());
  return local != nullptr ? local : rewritten;
}

bool has_ambiguous_zone(Node* key) {
  return contain_node(key, [](Node* node) {
    if (!IsA(node, FuncExpr)) return false;
    const FuncExpr& call = *node_as<FuncExpr>(node);
    const bool is_truncation = call.funcid == F_DATE_TRUNC_TEXT_TIMESTAMPTZ_TEXT;
    if (!is_truncation && call.funcid != F_TIMEZONE_TEXT_TIMESTAMP &&
        call.funcid != F_TIMEZONE_TEXT_TIMESTAMPTZ)
      return false;
    Node* const zone = node_as(list_nth(call.args, is_truncation ? 2 : 0));
    return !IsA(zone, Const) || node_as<Const>(zone)->constisnull ||
           is_ambiguous(TextDatumGetCString(node_as<Const>(zone)->constvalue));
  });
}

Datum zone_of_truncation(Datum name) {
  const Abbreviation found(TextDatumGetCString(name));
  return found.type == DYNTZ ? CStringGetTextDatum(unambiguous_name_of(found.zone)) : name;
}

}  // namespace ballpark::postgres
