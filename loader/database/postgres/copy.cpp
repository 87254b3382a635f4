#include "database/postgres/copy.hpp"

#include "database/postgres/values.hpp"
#include "output/joined.hpp"

#if !BALLPARK_PQXX_AT_LEAST(7, 0)
#include <pqxx/tablewriter>
#endif

namespace ballpark {
namespace {

#if BALLPARK_PQXX_AT_LEAST(7, 0)
using CopyStream = pqxx::stream_to;
#else
// Version 6's stream_to is slow, and garbles UTF-8 on its way into a database of another encoding.
using CopyStream = pqxx::tablewriter;
#endif

CopyStream open_stream(pqxx::transaction_base& transaction, const std::string& table,
                       const Columns& columns) {
#if BALLPARK_PQXX_AT_LEAST(7, 5)
  return CopyStream::raw_table(transaction, table, joined(columns));
#else
#pragma GCC diagnostic push
#pragma GCC diagnostic ignored "-Wdeprecated-declarations"
  return {transaction, table, columns.begin(), columns.end()};
#pragma GCC diagnostic pop
#endif
}

// As text: on rows this short, the binary format costs the server more.
class CopyWriter final : public TokenWriter {
 public:
  CopyWriter(pqxx::transaction_base& transaction, const std::string& table, const Columns& columns)
      : stream_(open_stream(transaction, table, columns)) {}

  // Left to the stream's own destructor, an error would be thrown later, in place of the next statement.
  ~CopyWriter() override {
    try {
      stream_.complete();
    } catch (const std::exception&) {
      // The rows are about to be rolled back.
    }
  }

  void write(int64_t book_id, const TokenBatch& batch) override {
    translating_errors([&] { send(book_id, batch); });
  }

  void finish() override {
    translating_errors([&] {
      flush();
      stream_.complete();
    });
  }

#if BALLPARK_PQXX_AT_LEAST(7, 0)
  void send(RowView row) {
    std::vector<std::optional<std::string>> fields;
    fields.reserve(row.size());
    for (const Value& value : row)
      fields.push_back(value.is_null() ? std::nullopt : std::optional(value.spelling()));
    stream_ << fields;
  }

 private:
  void send(int64_t book_id, const TokenBatch& batch) {
    for (size_t index = 0; index < batch.size(); ++index) {
      stream_ << std::tuple(book_id, batch.position(index), batch.token(index));
    }
  }

  static void flush() {}
#else
  void send(RowView row) {
    append_copy_line(row, lines_);
    if (lines_.size() >= message_size) flush();
  }

 private:
  // The server takes in a whole message before it parses any, so a small one is still in its cache.
  static constexpr size_t message_size = size_t{32} << 10U;

  void send(int64_t book_id, const TokenBatch& batch) {
    append_copy_lines(batch, book_id, lines_);
    if (lines_.size() >= message_size) flush();
  }

  void flush() {
    for (size_t start = 0; start < lines_.size();) {
      const size_t end = lines_.find('\n', std::min(start + message_size, lines_.size() - 1));
      stream_.write_raw_line(lines_.substr(start, end - start));
      start = end + 1;
    }
    lines_.clear();
  }

  std::string lines_;
#endif

  CopyStream stream_;
};

}  // namespace

std::unique_ptr<TokenWriter> start_copy(pqxx::transaction_base& transaction, const UnitTable& table) {
  return translating_errors([&] {
    return std::make_unique<CopyWriter>(transaction, table.table,
                                        Columns{"book_id", "position", table.column});
  });
}

void copy_rows(pqxx::transaction_base& transaction, const std::string& table, const Columns& columns,
               std::span<const RowView> rows) {
  translating_errors([&] {
    CopyWriter writer(transaction, table, columns);
    for (const RowView row : rows) writer.send(row);
    writer.finish();
  });
}

}  // namespace ballpark
