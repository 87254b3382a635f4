// The seven-argument json_object(), through which a view calls the extension: see schema/view.cpp.

#include <algorithm>
#include <utility>

#include "ballpark/scalars.hpp"
#include "rollup/read/queue.hpp"
#include "rollup/read/read.hpp"
#include "rollup/read/read_plan.hpp"
#include "rollup/read/schema_cache.hpp"
#include "rollup/schema/objects.hpp"

namespace ballpark::sqlite {
namespace {

// One statement's read of one roll-up.
class RollupRead {
 public:
  RollupRead(sqlite3* db, CheckedRollup checked)
      : db_(db),
        checked_(std::move(checked)),
        live_rows_(db, *checked_.rollup),
        plan_(db, *checked_.rollup, live_rows_, is_ready()),
        changed_rows_(db, *checked_.rollup, ChangedRows::Scope::all_groups, checked_.last_queued_rowid),
        changed_kept_rows_(db, *checked_.rollup, ChangedRows::Scope::kept_groups, checked_.last_queued_rowid),
        changed_rows_of_1_2_(db, *checked_.rollup, ChangedRows::Scope::all_groups, INT64_MAX),
        watch_(db, checked_),
        merger_(db, *checked_.rollup) {
    const About& about = checked_.rollup->about;
    if (!is_ready() && !about.kind().can_count_source)
      fail(Fault::bad_value, about.name, " is stale: ", checked_.health.problem);
  }

  bool is_ready() const { return checked_.health.verdict == Health::Verdict::ready; }
  ReadPlan& plan() { return plan_; }
  // Release 1.2's view reads the queue to its end, including rows added during the read.
  ChangedRows& changed_rows_of_1_2() { return changed_rows_of_1_2_; }

  // Whether the groups that are not kept come from the stored ones and the queue, and not from the source.
  bool uses_stored() {
    if (!uses_stored_) uses_stored_ = choose_stored();
    return *uses_stored_;
  }
  bool has_chosen() const { return uses_stored_.has_value(); }
  bool all_are_live() { return uses_stored() && !live_rows_.has_removals(); }

  std::string_view live_ranges() { return uses_stored() ? std::string_view(live_ranges_) : "{}"; }

  const QueuedGroup* changes_of(sqlite3_value* stored_rowid, sqlite3_value* first_key) {
    watch_.check_if_written();
    return (uses_stored() ? changed_rows_ : changed_kept_rows_)
        .find(sqlite3_value_int64(stored_rowid), first_key);
  }

  bool is_gone(const QueuedGroup& group) { return merger_.is_gone(group); }

  sqlite3_value* merged_partial(const ChangedGroup& group, size_t partial) {
    if (partial >= checked_.rollup->definition.partials.size())
      fail(Fault::bad_parameter, "there is no such column");
    // Merged columns are as the read began, and recounted ones as the source is now. A row must not mix them.
    // Release 1.2's view, which makes no choice, lists the changes as they are now.
    const bool may_mix =
        watch_.has_queue_grown() && has_chosen() && sqlite3_value_int(group.least_change) < 0;
    return merger_.partial_of(group, partial, may_mix);
  }

  size_t number_of_source_groups() {
    if (!uses_stored()) return source_groups().size();
    // This is the view's last arm, so the stored groups have all been read.
    watch_.check_no_groups_were_stored();
    return 0;
  }

  SourceGroups& source_groups() {
    if (!source_groups_) source_groups_.emplace(db_, *checked_.rollup, plan_.selectivity());
    return *source_groups_;
  }

 private:
  // One bad row may fail either way where the other works: in the source it fails every group that is counted
  // with it, and in the queue its keys are evaluated even if it has been deleted.
  bool choose_stored() {
    if (!is_ready()) return false;
    if (plan_.is_source_quicker() && !catch_sql_error([&] { source_groups(); })) return false;
    if (plan_.selectivity() == Selectivity::few) merger_.expect_few_groups();
    return !catch_sql_error(
        [&] { live_ranges_ = live_rows_.rowid_ranges(merger_, checked_.last_queued_rowid); });
  }

  sqlite3* db_;
  CheckedRollup checked_;
  LiveRows live_rows_;
  ReadPlan plan_;
  ChangedRows changed_rows_;
  ChangedRows changed_kept_rows_;
  ChangedRows changed_rows_of_1_2_;
  QueueWatch watch_;
  GroupMerger merger_;
  std::optional<bool> uses_stored_;
  std::string live_ranges_;
  std::optional<SourceGroups> source_groups_;
};

size_t index_argument(sqlite3_value* value) { return static_cast<size_t>(sqlite3_value_int64(value)); }

void set_flag_result(sqlite3_context* context, bool flag) { sqlite3_result_int(context, flag ? 1 : 0); }

// A JSON array of that size, from which json_each() makes numbered rows.
void set_array_result(sqlite3_context* context, size_t size) {
  const auto zero = [](size_t /*position*/) { return "0"; };
  set_text_result(context, '[' + join_numbered(size, zero, ",") + ']');
}

// (handle) gives an element for each sampled row. A join may call it again after the plan is chosen.
void list_sample(sqlite3_context* context, RollupRead& read, CallArguments /*values*/) {
  set_array_result(context, read.has_chosen() ? 0 : read.plan().sample().size());
}

// (handle, sampled row, key)
void sampled_key(sqlite3_context* context, RollupRead& read, CallArguments values) {
  const std::vector<OwnedValues>& sample = read.plan().sample();
  const size_t row = index_argument(values[1]);
  const size_t key = index_argument(values[2]);
  if (row >= sample.size() || key >= sample[row].size()) fail(Fault::bad_parameter, "there is no such value");
  sqlite3_result_value(context, sample[row][key].get());
}

// (handle, sampled row) gives NULL.
void filter_passed(sqlite3_context* /*context*/, RollupRead& read, CallArguments /*values*/) {
  read.plan().note_that_filter_passed();
}

// (handle)
void uses_stored(sqlite3_context* context, RollupRead& read, CallArguments /*values*/) {
  set_flag_result(context, read.uses_stored());
}

// (handle)
void all_are_live(sqlite3_context* context, RollupRead& read, CallArguments /*values*/) {
  set_flag_result(context, read.all_are_live());
}

// (handle, stored rowid, first key)
void has_changes(sqlite3_context* context, RollupRead& read, CallArguments values) {
  set_flag_result(context, read.changes_of(values[1], values[2]) != nullptr);
}

// (handle, stored rowid, first key)
void is_gone(sqlite3_context* context, RollupRead& read, CallArguments values) {
  const QueuedGroup* const group = read.changes_of(values[1], values[2]);
  set_flag_result(context, group != nullptr && read.is_gone(*group));
}

// (handle)
void live_ranges(sqlite3_context* context, RollupRead& read, CallArguments /*values*/) {
  set_text_result(context, read.live_ranges());
}

// (handle, partial, stored rowid, queued rowids, least change). A stored group need not give the last two.
void merged_partial(sqlite3_context* context, RollupRead& read, CallArguments values) {
  ChangedGroup group{.stored_rowid = values[2], .queued_rowids = values[3], .least_change = values[4]};
  if (is_null(group.queued_rowids)) {
    const QueuedGroup* const found = read.changes_of(group.stored_rowid, nullptr);
    if (found == nullptr) fail(Fault::bad_parameter, "there is no such group");
    group = found->changes();
  }
  sqlite3_result_value(context, read.merged_partial(group, index_argument(values[1])));
}

// (handle) gives an element for each group that comes from the source.
void list_source_groups(sqlite3_context* context, RollupRead& read, CallArguments /*values*/) {
  set_array_result(context, read.number_of_source_groups());
}

// (handle, group, position)
void counted_value(sqlite3_context* context, RollupRead& read, CallArguments values) {
  sqlite3_result_value(context,
                       read.source_groups().value(index_argument(values[1]), index_argument(values[2])));
}

// Release 1.2's views have these three in place of uses_stored, has_changes and list_source_groups.
void can_trust(sqlite3_context* context, RollupRead& read, CallArguments /*values*/) {
  set_flag_result(context, read.is_ready());
}

void is_changed(sqlite3_context* context, RollupRead& read, CallArguments values) {
  set_flag_result(context,
                  read.changed_rows_of_1_2().find(sqlite3_value_int64(values[1]), values[2]) != nullptr);
}

void list_groups_if_stale(sqlite3_context* context, RollupRead& read, CallArguments /*values*/) {
  set_array_result(context, read.is_ready() ? 0 : read.source_groups().size());
}

struct ViewOperation {
  std::string_view name;
  void (*run)(sqlite3_context*, RollupRead&, CallArguments);
};

// They only read, so any view may call them. Those that are called for each group come first.
constexpr auto view_operations =
    std::to_array<ViewOperation>({{"ballpark_counted_value", counted_value},
                                  {"ballpark_merged_partial", merged_partial},
                                  {"ballpark_has_changes", has_changes},
                                  {"ballpark_is_gone", is_gone},
                                  {"ballpark_sample", list_sample},
                                  {"ballpark_sampled_key", sampled_key},
                                  {"ballpark_filter_passed", filter_passed},
                                  {"ballpark_uses_stored", uses_stored},
                                  {"ballpark_all_are_live", all_are_live},
                                  {"ballpark_live_ranges", live_ranges},
                                  {"ballpark_source_groups", list_source_groups},
                                  {"ballpark_can_trust", can_trust},
                                  {"ballpark_is_changed", is_changed},
                                  {"ballpark_count_source", list_groups_if_stale}});

// (sketch, the answer's parameter)
void answer_from_sketch(sqlite3_context* context, Host& host, std::string_view name, CallArguments values) {
  if (name != "sketch_estimate" && name != "sketch_topk" && name != "sketch_quantile") {
    return sqlite3_result_error(context, "json_object() requires an even number of arguments", -1);
  }
  const auto scalar = std::ranges::find(scalars, name, &Scalar::name);
  ScalarCall call;
  call.sketch = read_sketch(values[0]);
  if (const Parameter* const parameter = parameter_of(scalar->second)) {
    call.set_number(scalar->second, read_number(values[1], *parameter));
  }
  set_result(context, scalar->run(host, call));
}

struct ConnectionState {
  SchemaCache cache;
  bool is_in_call = false;  // a file could otherwise make these calls nest without end
};

using ReadsByHandle = std::map<std::string, RollupRead, std::less<>>;

// Auxiliary data under a negative argument number is shared by all the calls in one run of a statement, as
// SQLite's own JSON cache is. Only speed depends on that: without it, no call would learn the filter's
// selectivity, and each would work out the same rows from its handle.
constexpr int statement_auxdata_slot = -0x62616c6c;

void run_operation(sqlite3_context* context, const ViewOperation& operation, SchemaCache& cache,
                   CallArguments values) {
  auto* const shared = static_cast<ReadsByHandle*>(sqlite3_get_auxdata(context, statement_auxdata_slot));
  auto fresh = shared == nullptr ? std::make_unique<ReadsByHandle>() : nullptr;
  ReadsByHandle& reads = shared == nullptr ? *fresh : *shared;
  sqlite3* const db = sqlite3_context_db_handle(context);
  const std::string_view handle = read_text(values[0]).value_or("");
  auto read = reads.find(handle);
  if (read == reads.end()) read = reads.try_emplace(std::string(handle), db, cache.find(db, handle)).first;
  operation.run(context, read->second, values);
  if (!fresh) return;
  sqlite3_set_auxdata(context, statement_auxdata_slot, fresh.release(),
                      [](void* finished) { delete static_cast<ReadsByHandle*>(finished); });
}

void call_json_object(sqlite3_context* context, int count, sqlite3_value** values) {
  auto& connection = *static_cast<ConnectionState*>(sqlite3_user_data(context));
  if (std::exchange(connection.is_in_call, true)) {
    return sqlite3_result_error(context, "a part of a roll-up cannot read a roll-up", -1);
  }
  guarded_with_sql(context, "roll-up", [&](Host& host) {
    const std::string_view name = read_text(values[0]).value_or("");
    const CallArguments arguments(values + 1, static_cast<size_t>(count - 1));
    const auto operation = std::ranges::find(view_operations, name, &ViewOperation::name);
    if (operation == view_operations.end()) return answer_from_sketch(context, host, name, arguments);
    run_operation(context, *operation, connection.cache, arguments);
  });
  connection.is_in_call = false;
}

}  // namespace

int register_view_function(sqlite3* db) {
  auto* const connection = new (std::nothrow) ConnectionState();
  if (connection == nullptr) return SQLITE_NOMEM;
  const int status = sqlite3_create_function_v2(
      db, "json_object", arguments_of_json_object, function_flags(ResultType::json, false), connection,
      call_json_object, nullptr, nullptr, [](void* closed) { delete static_cast<ConnectionState*>(closed); });
  if (status != SQLITE_OK) return status;
  const auto all_are_equal = [](void*, int, const void*, int, const void*) { return 0; };
  return sqlite3_create_collation(db, collation_of_extension.data(), SQLITE_UTF8, nullptr, all_are_equal);
}

}  // namespace ballpark::sqlite
