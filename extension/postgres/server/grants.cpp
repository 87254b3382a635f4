
#include "server/catalog.hpp"
#include "server/identity.hpp"

extern "C" {
#include <catalog/indexing.h>
#include <catalog/pg_attribute.h>
}

namespace ballpark::postgres {
namespace {

struct SavedGrants {
  const char* column;  // null for the relation as a whole
  Acl* rights;         // null for the default, which is all to the owner
};

// The catalog row that holds the rights on a relation, or on one of its columns.
struct RightsRow {
  Oid catalog;
  int cache;
  int rights_column;
  HeapTuple row;

  RightsRow(Oid relation, AttrNumber column)
      : catalog(column == 0 ? RelationRelationId : AttributeRelationId),
        cache(column == 0 ? RELOID : ATTNUM),
        rights_column(column == 0 ? Anum_pg_class_relacl : Anum_pg_attribute_attacl),
        row(SearchSysCacheCopy2(cache, ObjectIdGetDatum(relation), Int16GetDatum(column))) {
    if (row == nullptr) elog(ERROR, "relation %u has been dropped", relation);
  }

  Acl* rights() const {
    bool is_null = false;
    const Datum value = SysCacheGetAttr(cache, row, static_cast<AttrNumber>(rights_column), &is_null);
    return is_null ? nullptr : DatumGetAclPCopy(value);
  }
};

// As GRANT does it, which cannot restore a grant's grantor. The relation is new or under AccessExclusiveLock,
// so no in-place update of its row can be lost, and that needs no lock on the row.
void set_rights(Oid relation, AttrNumber column, Acl* rights) {
  RightsRow found(relation, column);
  Oid* old_roles = nullptr;
  Oid* new_roles = nullptr;
  const int old_count = aclmembers(found.rights(), &old_roles);
  const int new_count = aclmembers(rights, &new_roles);

  Relation catalog = table_open(found.catalog, RowExclusiveLock);
  Datum value = PointerGetDatum(rights);
  bool is_null = rights == nullptr;
  HeapTuple changed = heap_modify_tuple_by_cols(found.row, RelationGetDescr(catalog), 1, &found.rights_column,
                                                &value, &is_null);
  CatalogTupleUpdate(catalog, &changed->t_self, changed);
  table_close(catalog, RowExclusiveLock);
  updateAclDependencies(RelationRelationId, relation, column, class_of(relation).relowner, old_count,
                        old_roles, new_count, new_roles);
  CommandCounterIncrement();
}

}  // namespace

void remove_grants(Oid relation) { set_rights(relation, 0, nullptr); }

List* save_grants(Oid relation) {
  List* saved = NIL;
  const AttrNumber column_count = class_of(relation).relnatts;
  for (AttrNumber column = 0; column <= column_count; ++column) {
    const SavedGrants grants{column == 0 ? nullptr : get_attname(relation, column, false),
                             RightsRow(relation, column).rights()};
    saved = lappend(saved, new_object<SavedGrants>(grants));
  }
  return saved;
}

void restore_grants(Oid relation, List* saved) {
  for (const SavedGrants* const grants : Each<SavedGrants*>(saved)) {
    if (grants->column == nullptr) {
      set_rights(relation, 0, grants->rights);
    } else if (const AttrNumber column = get_attnum(relation, grants->column); column > 0) {
      set_rights(relation, column, grants->rights);
    }
  }
}

}  // namespace ballpark::postgres
