// Reading and writing a relation's ACLs.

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
  Acl* acl;            // null for the default, which is all to the owner
};

// The catalog row that holds the rights on a relation, or on one of its columns.
struct AclTuple {
  Oid catalog;
  int cache;
  int acl_attnum;
  HeapTuple row;

  AclTuple(Oid relid, AttrNumber attnum)
      : catalog(attnum == 0 ? RelationRelationId : AttributeRelationId),
        cache(attnum == 0 ? RELOID : ATTNUM),
        acl_attnum(attnum == 0 ? Anum_pg_class_relacl : Anum_pg_attribute_attacl),
        row(SearchSysCacheCopy2(cache, ObjectIdGetDatum(relid), Int16GetDatum(attnum))) {
    if (row == nullptr) elog(ERROR, "relation %u has been dropped", relid);
  }

  Acl* acl() const {
    bool is_null = false;
    const Datum value = SysCacheGetAttr(cache, row, static_cast<AttrNumber>(acl_attnum), &is_null);
    return is_null ? nullptr : DatumGetAclPCopy(value);
  }
};

// As GRANT does it, which cannot restore a grant's grantor. The relation is new or under AccessExclusiveLock,
// so no in-place update of its row can be lost, and that needs no lock on the row.
void set_acl(Oid relid, AttrNumber attnum, Acl* acl) {
  AclTuple found(relid, attnum);
  Oid* old_roles = nullptr;
  Oid* new_roles = nullptr;
  const int old_count = aclmembers(found.acl(), &old_roles);
  const int new_count = aclmembers(acl, &new_roles);

  Relation catalog = table_open(found.catalog, RowExclusiveLock);
  Datum value = PointerGetDatum(acl);
  bool is_null = acl == nullptr;
  HeapTuple changed =
      heap_modify_tuple_by_cols(found.row, RelationGetDescr(catalog), 1, &found.acl_attnum, &value, &is_null);
  CatalogTupleUpdate(catalog, &changed->t_self, changed);
  table_close(catalog, RowExclusiveLock);
  updateAclDependencies(RelationRelationId, relid, attnum, pg_class_of(relid).relowner, old_count, old_roles,
                        new_count, new_roles);
  CommandCounterIncrement();
}

}  // namespace

void remove_grants(Oid relid) { set_acl(relid, 0, nullptr); }

List* save_grants(Oid relid) {
  List* saved = NIL;
  const AttrNumber column_count = pg_class_of(relid).relnatts;
  for (AttrNumber attnum = 0; attnum <= column_count; ++attnum) {
    const SavedGrants grants{attnum == 0 ? nullptr : get_attname(relid, attnum, false),
                             AclTuple(relid, attnum).acl()};
    saved = lappend(saved, new_object<SavedGrants>(grants));
  }
  return saved;
}

void restore_grants(Oid relid, List* saved) {
  for (const SavedGrants* const grants : Each<SavedGrants*>(saved)) {
    if (grants->column == nullptr) {
      set_acl(relid, 0, grants->acl);
    } else if (const AttrNumber attnum = get_attnum(relid, grants->column); attnum > 0) {
      set_acl(relid, attnum, grants->acl);
    }
  }
}

}  // namespace ballpark::postgres
