#include "library/staged_tokens.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "input/number.hpp"

namespace ballpark {
namespace {

// So much is in memory at once, on the way in and on the way out.
constexpr int64_t part_bytes = int64_t{1} << 20U;

// A line for each token, with its position and a tab before it. No token holds a tab or a line break.
std::string packed(const TokenBatch& batch) {
  std::string lines;
  for (size_t at = 0; at < batch.size(); ++at) {
    lines += std::to_string(batch.position(at));
    lines += '\t';
    lines += batch.token(at);
    lines += '\n';
  }
  return lines;
}

TokenBatch unpacked(std::string_view lines) {
  const auto take_until = [&](char end) {
    const std::string_view taken = lines.substr(0, lines.find(end));
    lines = lines.substr(taken.size() + 1);
    return taken;
  };
  const auto count = static_cast<size_t>(std::ranges::count(lines, '\n'));
  std::vector<int64_t> positions(count);
  std::vector<std::string_view> tokens(count);
  for (size_t at = 0; at < count; ++at) {
    positions[at] = parse_number<int64_t>(take_until('\t')).value();
    tokens[at] = take_until('\n');
  }
  TokenBatch batch(1);
  batch.append(tokens, positions);
  return batch;
}

// The temporary table of the books whose rows in `unit` are out of date.
std::string outdated_in(const UnitTable& unit) { return fmt::format("ballpark_outdated_{}", unit.table); }

}  // namespace

// A row for each batch is far quicker than one for each token. It is text, so that a token which the database
// cannot hold is refused while its book is still known.
class StagedTokens::Writer final : public TokenWriter {
 public:
  explicit Writer(StagedTokens& staged) : staged_(staged) {}

  void write(int64_t book_id, const TokenBatch& batch) override {
    if (batch.size() == 0) return;
    std::string lines = packed(batch);
    const int64_t start = std::exchange(staged_.size_, staged_.size_ + std::ssize(lines));
    rows_.push_back(row_of(start, book_id, std::move(lines)));
    if (staged_.size_ - rows_.front().front().integer() >= part_bytes) finish();
  }

  void finish() override {
    staged_.database_.insert("ballpark_staged", {"start", "book_id", "tokens"}, views_of(rows_));
    rows_.clear();
  }

 private:
  StagedTokens& staged_;
  std::vector<Row> rows_;
};

StagedTokens::StagedTokens(Database& database, const UnitTable& unit) : database_(database), unit_(unit) {
  database_.query(
      "CREATE TEMPORARY TABLE ballpark_staged (start bigint PRIMARY KEY, book_id integer, tokens text)");
  for (const UnitTable& each : unit_tables()) {
    database_.query(
        fmt::format("CREATE TEMPORARY TABLE {} (book_id integer PRIMARY KEY)", outdated_in(each)));
  }
}

std::unique_ptr<TokenWriter> StagedTokens::writer() { return std::make_unique<Writer>(*this); }

void StagedTokens::remove_later(std::span<const int64_t> ids, const UnitTable& unit) {
  const Row values(ids.begin(), ids.end());
  database_.insert(outdated_in(unit), {"book_id"}, column_of(values));
}

void StagedTokens::finish() {
  for (const UnitTable& unit : unit_tables()) {
    const std::string outdated = outdated_in(unit);
    if (!database_.query(fmt::format("SELECT 1 FROM {} LIMIT 1", outdated)).empty()) {
      database_.query("ANALYZE " + outdated);
      database_.query(
          fmt::format("DELETE FROM {} WHERE book_id IN (SELECT book_id FROM {})", unit.table, outdated));
    }
    database_.query("DROP TABLE " + outdated);
  }
  for (int64_t start = 0; start < size_; start += part_bytes) write_part(start);
  database_.query("DROP TABLE ballpark_staged");
}

void StagedTokens::write_part(int64_t start) {
  const std::vector<Row> rows = database_.query(
      "SELECT book_id, tokens FROM ballpark_staged WHERE start >= $1 AND start < $2 ORDER BY start",
      {start, start + part_bytes});
  const std::unique_ptr<TokenWriter> writer = database_.token_writer(unit_);
  for (const Row& row : rows) writer->write(row[0].integer(), unpacked(row[1].text()));
  writer->finish();
}

}  // namespace ballpark
