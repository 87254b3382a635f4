// The methods of a distributed roll-up. Their SQL runs under run_as() as the caller, as Citus has other
// connections for another role.

#include "rollup/catalog/citus_metadata.hpp"
#include "rollup/catalog/citus_shards.hpp"
#include "rollup/catalog/triggers.hpp"
#include "rollup/citus/citus.hpp"
#include "rollup/groups/part_table.hpp"
#include "rollup/reading/view.hpp"
#include "rollup/upkeep/parts.hpp"
#include "server/identity.hpp"
#include "server/spi.hpp"
#include "server/subtransaction.hpp"

extern "C" {
#include <catalog/pg_proc_d.h>
}

namespace ballpark::postgres::citus {
namespace {

// One shard's answer.
class Answer {
 public:
  explicit Answer(const char* array) {
    deconstruct_array(reinterpret_cast<ArrayType*>(
                          DatumGetPointer(OidInputFunctionCall(F_ARRAY_IN, pstrdup(array), TEXTOID, -1))),
                      TEXTOID, -1, false, TYPALIGN_INT, &fields_, nullptr, &count_);
  }

  // Null for an empty field.
  const char* field(int index) const {
    const char* const value = index < count_ ? TextDatumGetCString(fields_[index]) : "";
    return *value == '\0' ? nullptr : value;
  }
  int64 number(int index) const { return field(index) == nullptr ? 0 : pg_strtoint64(field(index)); }

 private:
  Datum* fields_ = nullptr;
  int count_ = 0;
};

void run_step(const Rollup& rollup, std::string_view step, const char* argument,
              Callback<void(const Answer&)> take) {
  run_as(GetUserId(), [&] {
    for_each_row_of(
        psprintf("SELECT %s.ballpark_rollup_shard_step('%u'::regclass, %s, '%s'::text, %s::text) FROM %s",
                 quote_identifier(get_namespace_name(extension_schema())), rollup.view, shard_id_column,
                 step.data(), quote_literal_cstr(argument), each_shard(rollup)),
        [&](std::span<const char*> row) { take(Answer(row[0])); });
  });
}

void add_health(Health& health, const Answer& shard) {
  health.state = std::max(health.state, static_cast<RollupState>(shard.number(0)));
  if (health.problem == nullptr) health.problem = shard.field(1);
  health.groups += shard.number(2);
  health.pending += shard.number(3);
  health.bytes += shard.number(4);
  health.refreshed_at = std::max(health.refreshed_at, shard.number(5));
}

int64 change_kept_groups(const Rollup& rollup, std::string_view step, Node* qual) {
  const char* sql = nullptr;
  // The workers have another search path, so each name is given in full.
  run_as(GetUserId(), [&] { sql = deparse(qual, rollup.find(parts::stored)); });
  int64 count = 0;
  run_step(rollup, step, sql, [&](const Answer& shard) { count += shard.number(0); });
  return count;
}

// Only `had_work` and `obstacle` are set.
RefreshResult refresh_shards(const Rollup& rollup, RefreshMode mode) {
  RefreshResult result;
  run_step(rollup, mode == RefreshMode::rebuild ? steps::rebuild : steps::refresh, "",
           [&](const Answer& shard) {
             result.had_work = result.had_work || shard.number(0) != 0;
             if (result.obstacle == nullptr) result.obstacle = shard.field(1);
           });
  return result;
}

int64 keep_groups_of_shards(const Rollup& rollup, const char* condition) {
  return change_kept_groups(rollup, steps::keep, read_condition("rollup_keep", rollup, condition));
}

int64 forget_groups_of_shards(const Rollup& rollup, const char* condition) {
  return change_kept_groups(rollup, steps::forget, read_condition("rollup_forget", rollup, condition));
}

// A node that cannot be reached is reported as a problem, and raises no error.
Health health_of_shards(const Rollup& rollup) {
  Health health;
  const auto ask = [&] {
    run_step(rollup, steps::health, "", [&](const Answer& shard) { add_health(health, shard); });
  };
  if (!has_schema_priv(rollup.schema, ACL_USAGE)) {
    return {.state = RollupState::stale, .problem = "its shards can be asked only with USAGE on its schema"};
  }
  if (try_in_subtransaction(ERRCODE_CONNECTION_FAILURE, ask)) return health;
  return {.state = RollupState::stale,
          .problem = "a node with some of its shards does not answer; start that node"};
}

Contents contents_of_shards(const Rollup& rollup) {
  Contents contents;
  run_step(rollup, steps::contents, "", [&](const Answer& shard) {
    contents.groups += shard.number(0);
    contents.bytes += shard.number(1);
    contents.pending += shard.number(2);
    contents.reads += shard.number(3);
  });
  return contents;
}

int64 count_wrong_groups_of_shards(const Rollup& rollup) {
  int64 count = 0;
  run_step(rollup, steps::check, "", [&](const Answer& shard) { count += shard.number(0); });
  return count;
}

void start_counting_shards(const Rollup& rollup, CarriedGroups& /*carried*/, bool had_kept_groups,
                           bool waits) {
  run_step(rollup, had_kept_groups ? steps::prepare_carried : steps::prepare, "",
           [](const Answer& /*shard*/) {});
  if (waits) refresh_shards(rollup, RefreshMode::all_queues);
}

bool has_row_where(const Rollup& rollup, Part part, const char* condition) {
  return gives_a_row(psprintf("SELECT true FROM %s WHERE %s", rollup.sql_name(part), condition));
}

// The keys, the partials and the list of unknown partials, from the old table's columns.
const char* carried_columns(Oid old_stored, int old_key_count, int key_count,
                            std::span<const int> old_columns) {
  const char* columns = "";
  const char* unknown = "";
  int partial = -key_count;
  for (const int old : old_columns) {
    columns = after_comma(columns, old < 0 ? "NULL"
                                           : quote_identifier(get_attname(
                                                 old_stored, static_cast<AttrNumber>(old + 1), false)));
    if (partial >= 0) {
      unknown = after_comma(
          unknown, psprintf("CASE WHEN %s OR %d::oid = ANY (%s) THEN %d::oid END", old < 0 ? "true" : "false",
                            std::max(old - old_key_count, 0), hidden_columns::unknown, partial));
    }
    ++partial;
  }
  return psprintf("%s, NULL, NULLIF(array_remove(ARRAY[%s], NULL), '{}')", columns, unknown);
}

// Until the transaction ends, so that each node's new views and shards are all in one session.
void use_one_connection_for_each_node() {
  set_config_option("citus.multi_shard_modify_mode", "sequential", PGC_USERSET, PGC_S_SESSION,
                    GUC_ACTION_LOCAL, true, 0, false);
}

// Citus needs a distribution column in each table.
const char* shard_columns(const Query& query, const Definition& definition) {
  const GroupKey& key =
      *std::ranges::find(definition.keys, std::string_view(distribution_key(query)), &GroupKey::name);
  return psprintf("%s, %s bigint", declaration_of(key.name, key.expression), shard_id_column);
}

// The grants on `stored` are those of `old`, if any.
void create_distributed_parts(RollupName draft, RollupName name, const Query& query,
                              const Definition& definition, const About& about, const Rollup* old) {
  create_parts(draft, name, definition, about, parts::shards, shard_columns(query, definition));
  const Oid source = source_of(query);
  if (old != nullptr && old->owner == pg_class_of(source).relowner) {
    restore_grants(draft.find(parts::stored), save_grants(old->find(parts::stored)));
  }
  // It holds nothing, and whoever may list the roll-up reaches the shards through it.
  run_sql(psprintf("GRANT SELECT ON %s TO PUBLIC", draft.sql_name(parts::shards)));
  for (const Part part : parts::distributed_tables) {
    // Without an identity for its rows, Citus moves a shard only by blocking its writers.
    run_sql(psprintf("ALTER TABLE %s REPLICA IDENTITY FULL", draft.sql_name(part)));
    run_sql(
        psprintf("SELECT create_distributed_table(%u::oid::regclass, %s::text, colocate_with => %s::text)",
                 draft.find(part), quote_literal_cstr(distribution_key(query)),
                 quote_literal_cstr(qualified_name(source))));
  }
}

// Also locks out the writers of every node.
bool copy_kept_groups(const char* function, const Rollup& old, RollupName successor,
                      const Definition& definition) {
  for (const Oid source : {old.source, definition.source}) {
    run_sql(psprintf("LOCK %s IN SHARE ROW EXCLUSIVE MODE", qualified_name(source)));
  }
  if (!has_row_where(old, parts::stored, hidden_columns::is_kept)) return false;
  Definition old_definition{};
  run_as(old.owner, [&] { old_definition = read_definition(old); });
  auto [old_columns, obstacle] = match_columns(old_definition, definition);
  if (obstacle == nullptr) {
    refresh_shards(old, RefreshMode::all_queues);
    if (has_row_where(old, parts::pending, "true")) obstacle = "a refresh could not store all that is queued";
  }
  if (obstacle != nullptr) refuse(function, rollup::refuse_to_lose_kept_groups, obstacle);
  run_sql(psprintf("INSERT INTO %s SELECT %s, true, %s FROM %s WHERE %s", successor.sql_name(parts::stored),
                   carried_columns(old.find(parts::stored), old_definition.key_count(),
                                   definition.key_count(), old_columns),
                   hidden_columns::is_unindexed, old.sql_name(parts::stored), hidden_columns::is_kept));
  return true;
}

bool take_groups_of_shards(const char* function, const Rollup& old, RollupName draft,
                           const Definition& definition, CarriedGroups& /*carried*/) {
  bool had_groups = false;
  run_as(GetUserId(), [&] { had_groups = copy_kept_groups(function, old, draft, definition); });
  return had_groups;
}

void create_distributed_triggers(const Rollup& rollup, Oid relid) {
  run_own_ddl([&] { run_as(GetUserId(), [&] { create_triggers_on_every_node(rollup, relid); }); });
}

// They do not depend on the view, so they are found by their function and their names.
void drop_distributed_triggers(RollupName name, Oid /*view*/) {
  List* tables = NIL;
  for (const Oid trigger :
       Each<Oid>(dependents_of(ProcedureRelationId, find_trigger_function(), TriggerRelationId))) {
    const Oid relid = table_of_trigger(trigger);
    if (get_rel_namespace(topmost_parent(relid)) == name.schema)
      tables = list_append_unique_oid(tables, relid);
  }
  for (const Oid relid : Each<Oid>(tables)) {
    for (const RollupTrigger& trigger : rollup_triggers_on(relid)) {
      const auto is_named = [&](Part part) { return strcmp(NameStr(trigger.name), name.with(part)) == 0; };
      if (trigger.names_view ||
          std::ranges::none_of(std::array{parts::on_insert, parts::on_update, parts::on_delete}, is_named))
        continue;
      run_sql(psprintf("DROP TRIGGER IF EXISTS %s ON %s", quote_identifier(NameStr(trigger.name)),
                       qualified_name(relid)));
    }
  }
}

}  // namespace

const RollupMethods distributed_methods{
    .refresh = refresh_shards,
    .keep_groups = keep_groups_of_shards,
    .forget_groups = forget_groups_of_shards,
    .count_wrong_groups = count_wrong_groups_of_shards,
    .health = health_of_shards,
    .contents = contents_of_shards,
    .create_parts = create_distributed_parts,
    .groups_from_item = merged_groups,
    .drop_triggers = drop_distributed_triggers,
    .create_triggers = create_distributed_triggers,
    .take_kept_groups = take_groups_of_shards,
    .start_counting = start_counting_shards,
};

int begin_defining(bool is_distributed) {
  if (is_distributed) use_one_connection_for_each_node();
  const int nest_level = NewGUCNestLevel();
  // Citus would copy a view that reads no table to its workers, and then not let it read a local table.
  if (!is_distributed && is_installed()) override_guc("citus.enable_ddl_propagation", "off");
  return nest_level;
}

void begin_dropping(RollupName name) {
  if (distribution_of(name.find(parts::shards))) use_one_connection_for_each_node();
}

}  // namespace ballpark::postgres::citus
