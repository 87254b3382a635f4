#include "values/call_site.hpp"

namespace ballpark::postgres {
namespace {

Member member_of(Oid type, Oid collation, int16_t length, bool by_value, char alignment) {
  return {type, collation, length, by_value, static_cast<uint8_t>(att_align_nominal(1, alignment)), nullptr};
}

template <class T>
T* allocate(const ValueCall& call, int count = 1) {
  return static_cast<T*>(
      MemoryContextAllocZero(call.fcinfo->flinfo->fn_mcxt, sizeof(T) * static_cast<size_t>(count)));
}

// A copy, as the server's own may be freed while a member is read.
TupleDesc columns_of(const ValueCall& call, Oid type, int32_t modifier) {
  TupleDesc shared = lookup_rowtype_tupdesc(type, modifier);
  MemoryContext previous = MemoryContextSwitchTo(call.fcinfo->flinfo->fn_mcxt);
  TupleDesc copy = CreateTupleDescCopyConstr(shared);
  MemoryContextSwitchTo(previous);
  ReleaseTupleDesc(shared);
  return copy;
}

}  // namespace

const Layout& learn_layout(const ValueCall& call, Oid type, int32_t modifier) {
  const TypeCacheEntry& cached = *lookup_type_cache(type, TYPECACHE_TUPDESC);
  Layout layout{
      type, modifier, &cached, cached.tupDesc_identifier, nullptr, nullptr, CallSite::of(call).layouts};
  if (modifier == Layout::of_elements) {
    layout.members = allocate<Member>(call);
    *layout.members = member_of(type, InvalidOid, cached.typlen, cached.typbyval, cached.typalign);
  } else {
    layout.columns = columns_of(call, type, modifier);
    layout.members = allocate<Member>(call, layout.columns->natts);
    for (int i = 0; i < layout.columns->natts; ++i) {
      const FormData_pg_attribute& column = *TupleDescAttr(layout.columns, i);
      layout.members[i] = member_of(column.attisdropped ? InvalidOid : column.atttypid, column.attcollation,
                                    column.attlen, column.attbyval, column.attalign);
    }
  }
  return *(CallSite::of(call).layouts = new (allocate<Layout>(call)) Layout(layout));
}

}  // namespace ballpark::postgres
