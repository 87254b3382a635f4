#pragma once

#include "values/keys.hpp"

// What a function learns about the types of its values, kept for as long as its place in a plan lasts.

namespace ballpark::postgres {

// A row's column or an array's element.
struct Member {
  Oid type;  // none for a dropped column
  Oid collation = InvalidOid;
  int16_t length = 0;
  bool by_value = false;
  uint8_t alignment = 1;
  KeyReader* reader = nullptr;  // found at the first value, as a NULL of any type can be counted
};

// The part of a row's header between its length and its flags: its type, its number of columns and, where the
// server records it, the version of the type that it was made with.
using RowOrigin =
    std::array<char, offsetof(HeapTupleHeaderData, t_infomask) - offsetof(DatumTupleFields, datum_typmod)>;

// The members of one type of row, or the element of one type of array.
struct TypeLayout {
  // In place of a row's modifier, when `type` is that of an array's elements.
  static constexpr int32_t of_elements = -2;

  Oid type;
  int32_t modifier;
  const TypeCacheEntry* cached_type;
  uint64_t descriptor_id;  // ALTER TYPE and ALTER TABLE change the cached type's
  TupleDesc columns = nullptr;
  Member* members = nullptr;
  RowOrigin accepted_origin = {};  // of the last row that the server was asked about
  TypeLayout* next;
};

struct CallSite {
  KeyReader* reader;
  TypeLayout* layouts;

  static CallSite& of(const ValueCall& call) {
    FmgrInfo& info = *call.fcinfo->flinfo;
    if (info.fn_extra == nullptr) [[unlikely]] {
      info.fn_extra = MemoryContextAllocZero(info.fn_mcxt, sizeof(CallSite));
    }
    return *static_cast<CallSite*>(info.fn_extra);
  }
};

TypeLayout& learn_layout(const ValueCall& call, Oid type, int32_t modifier);

// The server's own caches of row types are checked in the same way, by the descriptor's identifier.
inline TypeLayout& layout_of(const ValueCall& call, Oid type, int32_t modifier) {
  for (TypeLayout* known = CallSite::of(call).layouts; known != nullptr; known = known->next) {
    if (known->type == type && known->modifier == modifier &&
        known->descriptor_id == known->cached_type->tupDesc_identifier) [[likely]] {
      return *known;
    }
  }
  return learn_layout(call, type, modifier);
}

// Raises the server's error if the row was made before a change to its type, on a server that can tell.
void check_row_with_server(HeapTupleHeader row);

inline const TypeLayout& layout_of_row(const ValueCall& call, HeapTupleHeader row) {
  const Oid type = HeapTupleHeaderGetTypeId(row);
  TypeLayout& layout = layout_of(call, type, type == RECORDOID ? HeapTupleHeaderGetTypMod(row) : -1);
  const char* const origin = reinterpret_cast<const char*>(row) + offsetof(DatumTupleFields, datum_typmod);
  if (std::memcmp(origin, layout.accepted_origin.data(), sizeof(RowOrigin)) != 0) [[unlikely]] {
    check_row_with_server(row);
    std::memcpy(layout.accepted_origin.data(), origin, sizeof(RowOrigin));
  }
  return layout;
}

}  // namespace ballpark::postgres
