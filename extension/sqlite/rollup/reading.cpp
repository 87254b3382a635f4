#include "reading.hpp"

#include <algorithm>
#include <utility>

#include "ballpark/scalars.hpp"
#include "calls.hpp"
#include "catalog_cache.hpp"
#include "changed_rows.hpp"
#include "merger.hpp"

namespace ballpark::sqlite {
namespace {

using namespace rollup;

constexpr int arguments_of_json_object = 7;

// One statement's read of one roll-up.
class RollupRead {
 public:
  RollupRead(sqlite3* db, CheckedRollup checked)
      : db_(db),
        checked_(std::move(checked)),
        changed_rows_(db, *checked_.rollup),
        merger_(db, *checked_.rollup) {
    const About& about = checked_.rollup->about;
    if (about.keeps_history && !is_trusted())
      fail(Fault::bad_value, about.name, " is stale: ", checked_.health.problem);
  }

  bool is_trusted() const { return checked_.health.verdict == Health::Verdict::ready; }

  ChangedRows& changed_rows() { return changed_rows_; }

  sqlite3_value* merged_partial(const ChangedGroup& group, size_t partial) {
    if (partial >= checked_.rollup->definition.partials.size())
      fail(Fault::bad_parameter, "there is no such column");
    return merger_.partial_of(group, partial);
  }

  // The keys and partial aggregates of the groups that must come from the source; none if it is trusted.
  const std::vector<OwnedValues>& counted_groups() {
    if (counted_groups_) return *counted_groups_;
    std::vector<OwnedValues> groups;
    if (!is_trusted()) {
      PreparedQuery query(db_, count_groups_not_kept(*checked_.rollup));
      for (OwnedValues row = query.next_row(); !row.empty(); row = query.next_row())
        groups.push_back(std::move(row));
    }
    return counted_groups_.emplace(std::move(groups));
  }

 private:
  sqlite3* db_;
  CheckedRollup checked_;
  ChangedRows changed_rows_;
  GroupMerger merger_;
  std::optional<std::vector<OwnedValues>> counted_groups_;
};

size_t place_in(sqlite3_value* value) { return static_cast<size_t>(sqlite3_value_int64(value)); }

// (handle)
void can_trust(sqlite3_context* context, RollupRead& read, CallArguments /*values*/) {
  sqlite3_result_int(context, read.is_trusted() ? 1 : 0);
}

// (handle, stored rowid, first key)
void is_changed(sqlite3_context* context, RollupRead& read, CallArguments values) {
  sqlite3_result_int(context,
                     read.changed_rows().contains(sqlite3_value_int64(values[1]), values[2]) ? 1 : 0);
}

// (handle, partial, stored rowid, queued rowids, least change)
void merged_partial(sqlite3_context* context, RollupRead& read, CallArguments values) {
  const ChangedGroup group{.stored_rowid = values[2], .queued_rowids = values[3], .least_change = values[4]};
  sqlite3_result_value(context, read.merged_partial(group, place_in(values[1])));
}

// (handle) gives a JSON array with an element for each group, for json_each() to number.
void count_source_groups(sqlite3_context* context, RollupRead& read, CallArguments /*values*/) {
  const auto element = [](const OwnedValues& /*group*/) { return "0"; };
  set_text_result(context, '[' + join(read.counted_groups(), element, ",") + ']');
}

// (handle, group, place)
void counted_value(sqlite3_context* context, RollupRead& read, CallArguments values) {
  const std::vector<OwnedValues>& groups = read.counted_groups();
  const size_t group = place_in(values[1]);
  const size_t place = place_in(values[2]);
  if (group >= groups.size() || place >= groups[group].size())
    fail(Fault::bad_parameter, "there is no such value");
  sqlite3_result_value(context, groups[group][place].get());
}

struct ReadingOperation {
  std::string_view name;
  void (*run)(sqlite3_context*, RollupRead&, CallArguments);
};

// They only read, so any view may call them.
constexpr auto reading_operations =
    std::to_array<ReadingOperation>({{"ballpark_can_trust", can_trust},
                                     {"ballpark_is_changed", is_changed},
                                     {"ballpark_merged_partial", merged_partial},
                                     {"ballpark_count_source", count_source_groups},
                                     {"ballpark_counted_value", counted_value}});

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
  CatalogCache catalog;
  bool is_in_call = false;  // a file could otherwise make these calls nest without end
};

using ReadsByHandle = std::map<std::string, RollupRead, std::less<>>;

// Under a negative number, SQLite shares the data among all the calls of one run of a statement, as its own
// JSON functions have it do. Only speed depends on that: each call can work everything out from its handle.
constexpr int slot_of_statement = -0x62616c6c;

void run_operation(sqlite3_context* context, const ReadingOperation& operation, CatalogCache& catalog,
                   CallArguments values) {
  auto* const shared = static_cast<ReadsByHandle*>(sqlite3_get_auxdata(context, slot_of_statement));
  auto fresh = shared == nullptr ? std::make_unique<ReadsByHandle>() : nullptr;
  ReadsByHandle& reads = shared == nullptr ? *fresh : *shared;
  sqlite3* const db = sqlite3_context_db_handle(context);
  const std::string_view handle = read_text(values[0]).value_or("");
  auto read = reads.find(handle);
  if (read == reads.end()) read = reads.try_emplace(std::string(handle), db, catalog.find(db, handle)).first;
  operation.run(context, read->second, values);
  if (!fresh) return;
  sqlite3_set_auxdata(context, slot_of_statement, fresh.release(),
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
    const auto operation = std::ranges::find(reading_operations, name, &ReadingOperation::name);
    if (operation == reading_operations.end()) return answer_from_sketch(context, host, name, arguments);
    run_operation(context, *operation, connection.catalog, arguments);
  });
  connection.is_in_call = false;
}

}  // namespace

std::string call_from_view(std::string_view operation, std::vector<std::string> arguments) {
  arguments.insert(arguments.begin(), quoted_text(operation));
  arguments.resize(arguments_of_json_object, "NULL");
  return fill("json_object({arguments})", {{"arguments", join(arguments, std::identity())}});
}

int register_reading(sqlite3* db) {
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
