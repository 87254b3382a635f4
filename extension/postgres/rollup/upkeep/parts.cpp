#include "rollup/upkeep/parts.hpp"

#include "rollup/catalog/checks.hpp"
#include "rollup/groups/part_table.hpp"
#include "rollup/reading/view.hpp"
#include "server/identity.hpp"
#include "server/spi.hpp"

extern "C" {
#include <commands/defrem.h>
#include <commands/tablecmds.h>
}

namespace ballpark::postgres {
namespace {

bool is_in_own_ddl = false;

void create_table(RollupName name, Part part, bool is_unlogged, const char* columns) {
  // Giving pages back takes an exclusive lock, which a standby replays by cancelling its readers.
  run_sql(
      psprintf("CREATE %s TABLE %s (%s) USING heap WITH (vacuum_truncate = off, toast.vacuum_truncate = off)",
               is_unlogged ? "UNLOGGED" : "", name.sql_name(part), columns));
}

void create_indexes(RollupName draft, RollupName name, Part part, const RowLayout& layout) {
  const auto create = [&](const char* method, const char* columns, bool is_for_unindexed) {
    run_sql(psprintf(
        "CREATE INDEX %s ON %s USING %s (%s) WHERE %s %s",
        quote_identifier(ChooseRelationName(name.with(part), nullptr, "idx", name.schema, false)),
        draft.sql_name(part), method, columns, is_for_unindexed ? "" : "NOT", hidden_columns::is_unindexed));
  };
  const Definition& definition = layout.definition();
  const char* keys = "";
  const char* fixed_size_keys = "";
  for (const GroupKey& key : definition.keys) {
    keys = after_comma(keys, quote_identifier(key.name));
    if (get_typlen(exprType(key.expression)) > 0)
      fixed_size_keys = after_comma(fixed_size_keys, quote_identifier(key.name));
  }
  create("btree", keys, false);
  create("btree", *fixed_size_keys != '\0' ? fixed_size_keys : hidden_columns::is_unindexed, true);
  for (int index = 0; part == parts::stored &&
                      index < std::min(definition.key_count(), most_keys_with_an_index_of_their_own);
       ++index) {
    const GroupKey& key = definition.key(index);
    const Oid type = exprType(key.expression);
    // For readers who leave out the first key.
    if (index > 0) create("btree", quote_identifier(key.name), false);
    // A hash index takes a key of any length.
    if (get_typlen(type) < 0 && OidIsValid(lookup_type_cache(type, TYPECACHE_HASH_PROC)->hash_proc)) {
      create("hash", quote_identifier(key.name), true);
    }
  }
}

void create_group_table(RollupName draft, RollupName name, Part part, const RowLayout& layout,
                        bool is_unlogged) {
  const Definition& definition = layout.definition();
  const char* const flags = part == parts::stored    ? psprintf("%s oid[], %s boolean, ",
                                                                hidden_columns::unknown, hidden_columns::is_kept)
                            : part == parts::pending ? psprintf("%s boolean, ", hidden_columns::is_insert)
                                                     : "";
  create_table(
      draft, part, is_unlogged,
      psprintf("%s, %s oid[], %s%s boolean",
               column_declarations(definition, part == parts::marks ? 0 : definition.partial_count()),
               hidden_columns::leaves, flags, hidden_columns::is_unindexed));
  for (const PartialAggregate& partial : definition.partials) {
    if (part == parts::marks || partial.merge != rollup::Merge::sketch_merge) continue;
    // Sketches hardly compress, and trying takes longer than a merge.
    run_sql(psprintf("ALTER TABLE %s ALTER %s SET STORAGE EXTERNAL", draft.sql_name(part),
                     quote_identifier(partial.name)));
  }
  if (layout.can_index_keys()) create_indexes(draft, name, part, layout);
}

const char* kind_of(Oid relid) { return get_rel_relkind(relid) == RELKIND_VIEW ? "VIEW" : "TABLE"; }

}  // namespace

void create_parts(RollupName draft, RollupName name, const Definition& definition, const About& about,
                  Part last_part, const char* last_columns) {
  const bool is_unlogged = needs_unlogged_parts(about, definition.source);
  const RowLayout layout(definition);
  for (const Part part : {parts::stored, parts::pending, parts::marks})
    create_group_table(draft, name, part, layout, is_unlogged);
  create_table(draft, last_part, is_unlogged, last_columns);
  // A view, so that a schema-only dump has it.
  run_sql(psprintf(
      "CREATE VIEW %s AS SELECT %d AS layout, %s::text AS query, %s::text AS keys, %s::text AS "
      "sketches, %s AS keep_history%s",
      draft.sql_name(parts::about), current_layout, quote_literal_cstr(about.query),
      quote_literal_cstr(about.keys), quote_literal_cstr(about.sketches),
      about.keeps_history ? "true" : "false", about.is_distributed ? ", true AS is_distributed" : ""));
  for (const Part part : draft.relations().subspan(1)) {
    if (OidIsValid(draft.find(part))) remove_grants(draft.find(part));
  }
  change_owner_of_parts(draft, pg_class_of(definition.source).relowner);
}

void rename_parts(RollupName draft, RollupName name) {
  for (const Part part : draft.relations()) {
    const Oid relid = draft.find(part);
    if (part == parts::view || !OidIsValid(relid)) continue;
    run_sql(psprintf("ALTER %s %s RENAME TO %s", kind_of(relid), draft.sql_name(part),
                     quote_identifier(name.with(part))));
  }
}

void drop_parts(RollupName name, bool keeps_definition) {
  for (const Part part : name.relations().subspan(keeps_definition ? 2 : 1)) {
    const Oid relid = name.find(part);
    if (OidIsValid(relid)) run_sql(psprintf("DROP %s %s", kind_of(relid), name.sql_name(part)));
  }
}

List* existing_relations(RollupName name) {
  List* relations = NIL;
  for (const Part part : name.relations()) {
    const Oid relid = name.find(part);
    if (OidIsValid(relid) && (part != parts::view || has_own_view(name)))
      relations = lappend_oid(relations, relid);
  }
  return relations;
}

void change_owner_of_parts(RollupName name, Oid owner) {
  const bool is_distributed = name.is_distributed();
  for (const Oid relid : Each<Oid>(existing_relations(name))) {
    const Oid old_owner = pg_class_of(relid).relowner;
    // Another role may have made a table with a part's name.
    if (old_owner == owner || !has_privs_of_role(GetUserId(), old_owner)) continue;
    // Citus repeats only SQL on the other nodes. That also needs the new owner to have CREATE on the schema.
    is_distributed ? run_sql(psprintf("ALTER %s %s OWNER TO %s", kind_of(relid), qualified_name(relid),
                                      quote_identifier(GetUserNameFromId(owner, false))))
                   : ATExecChangeOwner(relid, owner, true, AccessExclusiveLock);
  }
  CommandCounterIncrement();
}

bool has_own_view(RollupName name) {
  return list_member_oid(views_reading(name.find(parts::about)), name.find(parts::view));
}

void run_own_ddl(Callback<void()> change) {
  const bool was_in_own_ddl = std::exchange(is_in_own_ddl, true);
  PG_TRY();
  { change(); }
  PG_FINALLY();
  { is_in_own_ddl = was_in_own_ddl; }
  PG_END_TRY();
}

bool is_running_own_ddl() { return is_in_own_ddl; }

}  // namespace ballpark::postgres
