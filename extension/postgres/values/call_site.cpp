#include "values/call_site.hpp"

extern "C" {
#include <access/sysattr.h>
#include <executor/executor.h>
}

namespace ballpark::postgres {
namespace {

uint8_t alignment_in_bytes(char code) { return static_cast<uint8_t>(att_align_nominal(1, code)); }

template <class T>
T* allocate_for_call_site(const ValueCall& call, int count = 1) {
  return static_cast<T*>(
      MemoryContextAllocZero(call.fcinfo->flinfo->fn_mcxt, sizeof(T) * static_cast<size_t>(count)));
}

// A copy, as the server's own may be freed while a member is read.
TupleDesc copy_row_descriptor(const ValueCall& call, Oid type, int32_t modifier) {
  TupleDesc shared = lookup_rowtype_tupdesc(type, modifier);
  MemoryContext previous = MemoryContextSwitchTo(call.fcinfo->flinfo->fn_mcxt);
  TupleDesc copy = CreateTupleDescCopyConstr(shared);
  MemoryContextSwitchTo(previous);
  ReleaseTupleDesc(shared);
  return copy;
}

}  // namespace

void check_row_with_server(HeapTupleHeader row) {
  // Fetching any column runs whatever check this server has, even one newer than our headers. A system column
  // needs none of the row's data, which a server with no check could read past.
  bool is_null = false;
  GetAttributeByNum(DatumGetHeapTupleHeader(PointerGetDatum(row)), TableOidAttributeNumber, &is_null);
}

TypeLayout& learn_layout(const ValueCall& call, Oid type, int32_t modifier) {
  const TypeCacheEntry& cached = *lookup_type_cache(type, TYPECACHE_TUPDESC);
  TypeLayout layout{.type = type,
                    .modifier = modifier,
                    .cached_type = &cached,
                    .descriptor_id = cached.tupDesc_identifier,
                    .next = CallSite::of(call).layouts};
  if (modifier == TypeLayout::of_elements) {
    layout.members = allocate_for_call_site<Member>(call);
    *layout.members = {.type = type,
                       .length = cached.typlen,
                       .by_value = cached.typbyval,
                       .alignment = alignment_in_bytes(cached.typalign)};
  } else {
    layout.columns = copy_row_descriptor(call, type, modifier);
    layout.members = allocate_for_call_site<Member>(call, layout.columns->natts);
    for (int i = 0; i < layout.columns->natts; ++i) {
      const FormData_pg_attribute& column = *TupleDescAttr(layout.columns, i);
      layout.members[i] = {.type = column.attisdropped ? InvalidOid : column.atttypid,
                           .collation = column.attcollation,
                           .length = column.attlen,
                           .by_value = column.attbyval,
                           .alignment = alignment_in_bytes(column.attalign)};
    }
  }
  return *(CallSite::of(call).layouts = new (allocate_for_call_site<TypeLayout>(call)) TypeLayout(layout));
}

}  // namespace ballpark::postgres
