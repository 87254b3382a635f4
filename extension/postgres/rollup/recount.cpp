// The marked groups, counted from the source in the reader's snapshot and with the owner's rights.

#include "dialect.hpp"

extern "C" {
#include <catalog/pg_operator.h>
#include <optimizer/optimizer.h>
}

namespace ballpark::postgres {
namespace {

// Unlike run(), it keeps the snapshot of the query that called.
void read(const char* sql) { SPI_execute(sql, true, 0); }

// Whoever can read the view can call this function, so the view shows a pass that only it can read.
void check_pass(const Rollup& rollup, Datum pass) {
  read(psprintf("SELECT FROM %s WHERE pass = '%s'", rollup[parts::about],
                DatumGetCString(DirectFunctionCall1(uuid_out, pass))));
  if (SPI_processed > 0) return;
  ereport(ERROR, (errcode(ERRCODE_INSUFFICIENT_PRIVILEGE),
                  errmsg("ballpark_rollup_recount serves only the roll-up's view")));
}

// A condition that holds for every marked group, with the marked values as parameters so that the planner
// can choose an index and leave out partitions.
struct Narrowing {
  const char* condition = "true";
  int count = 0;
  std::array<Oid, INDEX_MAX_KEYS> types{};
  std::array<Datum, INDEX_MAX_KEYS> values{};
};

const char* equality_of(Oid type) {
  const Oid equality = lookup_type_cache(type, TYPECACHE_EQ_OPR)->eq_opr;
  HeapTuple row = SearchSysCache1(OPEROID, ObjectIdGetDatum(equality));
  if (row == nullptr) elog(ERROR, "type %u has no equality", type);
  const auto& found = *reinterpret_cast<Form_pg_operator>(GETSTRUCT(row));
  const char* const name = psprintf(
      "OPERATOR(%s.%s)", quote_identifier(get_namespace_name(found.oprnamespace)), NameStr(found.oprname));
  ReleaseSysCache(row);
  return name;
}

void narrow_by_key(Narrowing& narrowing, const Rollup& rollup, int place) {
  const Oid type = getBaseType(exprType(rollup.expression(place)));
  if (type_is_array(type) || !OidIsValid(get_array_type(type))) return;
  const char* const key =
      psprintf("%s::%s", quote_identifier(rollup.output(place).resname), format_type_with_typemod(type, -1));
  read(
      psprintf("SELECT coalesce(array_agg(DISTINCT key), '{}'), bool_or(num_nulls(key) = 1) FROM (SELECT %s "
               "AS key FROM %s) AS marks",
               key, rollup[parts::marks]));
  const auto index = static_cast<size_t>(narrowing.count++);
  bool is_null = false;
  narrowing.types[index] = SPI_gettypeid(SPI_tuptable->tupdesc, 1);
  narrowing.values[index] = SPI_getbinval(SPI_tuptable->vals[0], SPI_tuptable->tupdesc, 1, &is_null);
  const bool has_null =
      DatumGetBool(SPI_getbinval(SPI_tuptable->vals[0], SPI_tuptable->tupdesc, 2, &is_null));
  narrowing.condition =
      psprintf("%s AND (%s %s ANY ($%d)%s)", narrowing.condition, key, equality_of(type), narrowing.count,
               has_null ? psprintf(" OR %s IS NOT DISTINCT FROM NULL", key) : "");
}

Portal open_recount(const Rollup& rollup) {
  Narrowing narrowing;
  for (int place = 0; place < std::min(rollup.key_count, INDEX_MAX_KEYS); ++place) {
    narrow_by_key(narrowing, rollup, place);
  }
  const rollup::Plan plan = plan_of(rollup);
  const rollup::Dialect dialect = dialect_of(rollup);
  const char* const is_marked =
      written([&] { return is_among(plan, dialect, &rollup::Output::name, dialect.marked); });
  return SPI_cursor_open_with_args(
      nullptr,
      psprintf("SELECT * FROM %s WHERE %s AND %s", rollup[parts::source], narrowing.condition, is_marked),
      narrowing.count, narrowing.types.data(), narrowing.values.data(), nullptr, true, CURSOR_OPT_NO_SCROLL);
}

void return_rows(ReturnSetInfo& result, Portal rows) {
  MemoryContext here = MemoryContextSwitchTo(result.econtext->ecxt_per_query_memory);
  result.returnMode = SFRM_Materialize;
  result.setDesc = CreateTupleDescCopy(rows->tupDesc);
  result.setResult =
      tuplestore_begin_heap((result.allowedModes & SFRM_Materialize_Random) != 0, false, work_mem);
  MemoryContextSwitchTo(here);
  for (SPI_cursor_fetch(rows, true, 100); SPI_processed > 0; SPI_cursor_fetch(rows, true, 100)) {
    for (uint64 row = 0; row < SPI_processed; ++row) {
      tuplestore_puttuple(result.setResult, SPI_tuptable->vals[row]);
    }
    SPI_freetuptable(SPI_tuptable);
  }
  SPI_cursor_close(rows);
}

}  // namespace

BALLPARK_FUNCTION(ballpark_rollup_recount) {
  auto* const result = reinterpret_cast<ReturnSetInfo*>(fcinfo->resultinfo);
  const Oid stored = get_typ_typrelid(get_fn_expr_argtype(fcinfo->flinfo, 0));
  if (result == nullptr || !OidIsValid(stored) || PG_ARGISNULL(1)) {
    elog(ERROR, "ballpark_rollup_recount is for a roll-up's view");
  }
  SPI_connect();
  const Rollup rollup = open_rollup(place_of(stored, parts::stored));
  const Caller reader = become(rollup.owner);
  check_pass(rollup, PG_GETARG_DATUM(1));
  plan_for_bulk();
  return_rows(*result, open_recount(rollup));
  leave(reader);
  SPI_finish();
  return 0;
}

}  // namespace ballpark::postgres
