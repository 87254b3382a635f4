#include "rollup/citus/steps.hpp"

#include "rollup/citus/citus.hpp"
#include "server/identity.hpp"
#include "server/spi.hpp"
#include "server/subtransaction.hpp"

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
  const char* field(int place) const {
    const char* const value = place < count_ ? TextDatumGetCString(fields_[place]) : "";
    return *value == '\0' ? nullptr : value;
  }
  int64 number(int place) const { return field(place) == nullptr ? 0 : pg_strtoint64(field(place)); }

 private:
  Datum* fields_ = nullptr;
  int count_ = 0;
};

void run_step(const Rollup& rollup, std::string_view step, const char* argument,
              Callback<void(const Answer&)> take) {
  act_as(GetUserId(), [&] {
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

int64 change_kept_groups(const Rollup& rollup, std::string_view step, Node* condition) {
  const char* sql = nullptr;
  // The workers have another search path, so each name is given in full.
  act_as(GetUserId(), [&] { sql = to_sql(condition, rollup.find(parts::stored)); });
  int64 count = 0;
  run_step(rollup, step, sql, [&](const Answer& shard) { count += shard.number(0); });
  return count;
}

}  // namespace

void start_counting_shards(const Rollup& rollup, CarriedGroups& /*carried*/, bool had_kept_groups,
                           bool waits) {
  run_step(rollup, had_kept_groups ? steps::prepare_carried : steps::prepare, "",
           [](const Answer& /*shard*/) {});
  if (waits) refresh_shards(rollup, Effort::everything);
}

RefreshResult refresh_shards(const Rollup& rollup, Effort effort) {
  RefreshResult result;
  run_step(rollup, effort == Effort::rebuild ? steps::rebuild : steps::refresh, "", [&](const Answer& shard) {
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

Health health_of_shards(const Rollup& rollup) {
  Health health;
  const auto ask = [&] {
    run_step(rollup, steps::health, "", [&](const Answer& shard) { add_health(health, shard); });
  };
  if (!has_schema_right(rollup.schema, ACL_USAGE)) {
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
  });
  return contents;
}

int64 count_wrong_groups_of_shards(const Rollup& rollup) {
  int64 count = 0;
  run_step(rollup, steps::check, "", [&](const Answer& shard) { count += shard.number(0); });
  return count;
}

}  // namespace ballpark::postgres::citus
