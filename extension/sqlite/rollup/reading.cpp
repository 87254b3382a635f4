// The functions that a roll-up's view calls. They only read, and any view may call them.

#include "calls.hpp"
#include "catalog_cache.hpp"
#include "merger.hpp"

namespace ballpark::sqlite {
namespace {

using namespace rollup;

// One statement's read of one roll-up.
class RollupRead {
 public:
  RollupRead(sqlite3* db, CheckedRollup checked)
      : db_(db), checked_(std::move(checked)), merger_(db, *checked_.rollup) {
    const About& about = checked_.rollup->about;
    if (about.keeps_history && !is_trusted())
      fail(Fault::bad_value, about.name, " is stale: ", checked_.health.problem);
  }

  bool is_trusted() const { return checked_.health.verdict == Health::Verdict::ready; }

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
  GroupMerger merger_;
  std::optional<std::vector<OwnedValues>> counted_groups_;
};

size_t place_in(sqlite3_value* value) { return static_cast<size_t>(sqlite3_value_int64(value)); }

// ballpark_can_trust(handle)
void can_trust(sqlite3_context* context, RollupRead& read, CallArguments /*values*/) {
  sqlite3_result_int(context, read.is_trusted() ? 1 : 0);
}

// ballpark_merged_partial(handle, partial, stored rowid, queued rowids, least change)
void merged_partial(sqlite3_context* context, RollupRead& read, CallArguments values) {
  const ChangedGroup group{.stored_rowid = values[2], .queued_rowids = values[3], .least_change = values[4]};
  sqlite3_result_value(context, read.merged_partial(group, place_in(values[1])));
}

// ballpark_count_source(handle) gives a JSON array with an element for each group, for json_each() to number.
void count_source_groups(sqlite3_context* context, RollupRead& read, CallArguments /*values*/) {
  const auto element = [](const OwnedValues& /*group*/) { return "0"; };
  set_text_result(context, '[' + join(read.counted_groups(), element, ",") + ']');
}

// ballpark_counted_value(handle, group, place)
void counted_value(sqlite3_context* context, RollupRead& read, CallArguments values) {
  const std::vector<OwnedValues>& groups = read.counted_groups();
  const size_t group = place_in(values[1]);
  const size_t place = place_in(values[2]);
  if (group >= groups.size() || place >= groups[group].size())
    fail(Fault::bad_parameter, "there is no such value");
  sqlite3_result_value(context, groups[group][place].get());
}

struct ReadingFunction {
  const char* name;
  int arguments;
  void (*run)(sqlite3_context*, RollupRead&, CallArguments);
};

constexpr auto reading_functions =
    std::to_array<ReadingFunction>({{"ballpark_can_trust", 1, can_trust},
                                    {"ballpark_merged_partial", 5, merged_partial},
                                    {"ballpark_count_source", 1, count_source_groups},
                                    {"ballpark_counted_value", 3, counted_value}});

struct ConnectionState {
  CatalogCache catalog;
  bool is_in_call = false;  // a file could otherwise make these functions call each other without end
};

struct RegisteredFunction {
  const ReadingFunction& function;
  std::shared_ptr<ConnectionState> connection;
};

using ReadsByHandle = std::map<std::string, RollupRead, std::less<>>;

// Under a negative number, SQLite shares the data among all the calls of one run of a statement, as its own
// JSON functions have it do. Only speed depends on that: each call can work everything out from its handle.
constexpr int slot_of_statement = -0x62616c6c;

void run_with(sqlite3_context* context, const RegisteredFunction& registered, CallArguments values,
              ReadsByHandle& reads) {
  sqlite3* const db = sqlite3_context_db_handle(context);
  const std::string_view handle = read_text(values[0]).value_or("");
  auto read = reads.find(handle);
  if (read == reads.end()) {
    read = reads.try_emplace(std::string(handle), db, registered.connection->catalog.find(db, handle)).first;
  }
  registered.function.run(context, read->second, values);
}

void call_reading_function(sqlite3_context* context, int count, sqlite3_value** values) {
  const auto& registered = *static_cast<const RegisteredFunction*>(sqlite3_user_data(context));
  if (std::exchange(registered.connection->is_in_call, true)) {
    return sqlite3_result_error(context, "a part of a roll-up cannot read a roll-up", -1);
  }
  guarded_with_sql(context, "roll-up", [&](Host& /*host*/) {
    const CallArguments arguments(values, static_cast<size_t>(count));
    if (void* const reads = sqlite3_get_auxdata(context, slot_of_statement)) {
      return run_with(context, registered, arguments, *static_cast<ReadsByHandle*>(reads));
    }
    auto reads = std::make_unique<ReadsByHandle>();
    run_with(context, registered, arguments, *reads);
    sqlite3_set_auxdata(context, slot_of_statement, reads.release(),
                        [](void* finished) { delete static_cast<ReadsByHandle*>(finished); });
  });
  registered.connection->is_in_call = false;
}

}  // namespace

int register_reading_functions(sqlite3* db) try {
  const auto connection = std::make_shared<ConnectionState>();
  for (const ReadingFunction& function : reading_functions) {
    const int status = sqlite3_create_function_v2(
        db, function.name, function.arguments, SQLITE_UTF8 | SQLITE_INNOCUOUS,
        new RegisteredFunction{.function = function, .connection = connection}, call_reading_function,
        nullptr, nullptr, [](void* registered) { delete static_cast<RegisteredFunction*>(registered); });
    if (status != SQLITE_OK) return status;
  }
  return SQLITE_OK;
} catch (const std::bad_alloc&) {
  return SQLITE_NOMEM;
}

}  // namespace ballpark::sqlite
