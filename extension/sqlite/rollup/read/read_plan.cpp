#include "rollup/read/read_plan.hpp"

#include <algorithm>

namespace ballpark::sqlite {
namespace {

constexpr int sample_size = 48;
// Merging this many rows takes little longer than weighing the alternative.
constexpr double longest_short_queue = 500;

// Nanoseconds, as measured; only their ratios matter.
namespace cost {
constexpr double queued_row = 70;             // the passes that apply the filter
constexpr double removal = 600;               // the search for groups that have gone
constexpr double wanted_row = 800;            // sorting it into its group
constexpr double wanted_row_by_output = 400;  // merging it
constexpr double changed_group_by_output = 3000;
constexpr double recounted_row = 120;  // beyond what it costs in a count of all
constexpr double source_group = 1500;  // beyond what a stored group costs
constexpr double sorted_source_row = 250;
constexpr double indexed_source_row = 150;
constexpr double streamed_source_row = 60;  // no keys, or an index that has every column
}  // namespace cost

double select_real(sqlite3* db, const std::string& select) {
  return static_cast<double>(select_integer(db, select));
}

}  // namespace

const TableSize& ReadPlan::source_size() {
  if (!source_size_) source_size_.emplace(db_, require_source(rollup_).table);
  return *source_size_;
}

double ReadPlan::cost_of_source_row() const {
  const Definition& definition = rollup_.definition;
  if (!definition.has_keys) return cost::streamed_source_row;
  std::string plan;
  for (const Row& step : run(db_, "EXPLAIN QUERY PLAN " + count_groups(definition, source_rows(rollup_)))) {
    plan += step.back();
  }
  if (plan.find("TEMP B-TREE") != std::string::npos) return cost::sorted_source_row;
  return plan.find("USING INDEX") != std::string::npos ? cost::indexed_source_row : cost::streamed_source_row;
}

// `removals` is the number of queued removals that must be searched for emptied groups.
bool ReadPlan::is_source_quicker_for(double share, double removals) {
  const Definition& definition = rollup_.definition;
  const auto outputs = static_cast<double>(definition.outputs.size());
  const double groups = select_real(db_, rollup_sql(rollup_, "SELECT max({stored_rowid}) FROM {stored}"));
  // All the rows that the filter passes may be queued ones, as when it asks for today.
  const double rows_wanted = std::min(queued_rows_, share * std::max(queued_rows_, source_size().span()));
  const double cost_of_queue =
      queued_rows_ * cost::queued_row + removals * cost::removal +
      rows_wanted * (cost::wanted_row + outputs * cost::wanted_row_by_output) +
      std::min(rows_wanted, groups * rows_wanted / queued_rows_) * outputs * cost::changed_group_by_output;

  // Merging the queue saves nothing on the source's rows that it must count again anyway.
  double saving_by_row = cost_of_source_row();
  const auto can_subtract = [](const RollupOutput& output) { return output.rule->can_subtract(); };
  if (!std::ranges::all_of(definition.outputs, can_subtract) && live_rows_.has_removals()) {
    saving_by_row -=
        share * std::min(queued_rows_ / (groups + 1), 1.0) * (saving_by_row + cost::recounted_row);
  }
  const double excess = cost_of_queue - groups * cost::source_group;
  return excess > 0 && (saving_by_row <= 0 || !source_size().exceeds(excess / saving_by_row));
}

bool ReadPlan::is_queue_long() {
  if (is_queue_long_) return *is_queue_long_;
  // A refresh empties the queue, so its rowids start again from 1.
  queued_rows_ = select_real(db_, rollup_sql(rollup_, "SELECT max({queue_rowid}) FROM {queue}"));
  // With no estimate, a sample costs less than to find the source's size.
  return is_queue_long_.emplace(queued_rows_ > longest_short_queue && rollup_.about.kind().can_count_source &&
                                (!source_size().estimate() || is_source_quicker_for(1, queued_rows_)));
}

// A table with no rowids cannot be sampled, but a queue with no removals has only rows that are in it.
std::vector<OwnedValues> ReadPlan::draw_sample() {
  const Table& source = require_source(rollup_).table;
  if (!source.has_rowid && (!is_ready_ || live_rows_.has_removals())) return {};
  const TableSize size =
      source.has_rowid
          ? source_size()
          : TableSize(db_, read_table(db_, source.schema, rollup_.about.unquoted_part(parts::pending)));
  const std::string row = source.has_rowid
                              ? source_rows(rollup_, fill("WHERE ballpark_source.{rowid} >= ? LIMIT 1",
                                                          {{"rowid", name_of_rowid(source.columns)}}))
                              : rollup_sql(rollup_, "(SELECT * FROM {queue} WHERE {queue_rowid} = ?)");
  PreparedQuery keys(
      db_, rollup_sql(rollup_, "SELECT {key_expressions} FROM {row} WHERE {condition}", {{"row", row}}));
  std::vector<OwnedValues> rows;
  for (int position = 0; position < sample_size; ++position) {
    keys.bind(1, size.sample_rowid(position));
    if (OwnedValues found = keys.only_row(); !found.empty()) rows.push_back(std::move(found));
  }
  return rows;
}

const std::vector<OwnedValues>& ReadPlan::sample() {
  if (sample_) return *sample_;
  const bool matters = rollup_.definition.has_keys && (!is_ready_ || is_queue_long());
  std::vector<OwnedValues> rows;
  // If a key raises an error, leave it to the read itself to report it.
  if (matters) catch_sql_error([&] { rows = draw_sample(); });
  return sample_.emplace(std::move(rows));
}

std::optional<double> ReadPlan::share_passing() const {
  if (!sample_ || sample_->empty()) return {};
  return std::min(static_cast<double>(passed_) / static_cast<double>(sample_->size()), 1.0);
}

Selectivity ReadPlan::selectivity() const {
  const std::optional<double> share = share_passing();
  if (!share) return Selectivity::unknown;
  return *share <= 0.25 ? Selectivity::few : Selectivity::many;
}

bool ReadPlan::is_source_quicker() {
  if (!is_queue_long()) return false;
  const double share = share_passing().value_or(1);
  if (is_source_quicker_for(share, 0)) return true;
  if (!live_rows_.has_removals_and_additions()) return false;
  return is_source_quicker_for(
      share, select_real(db_, rollup_sql(rollup_, "SELECT count(*) FROM {queue} WHERE {is_removal}")));
}

}  // namespace ballpark::sqlite
