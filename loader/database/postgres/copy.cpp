#include "database/postgres/copy.hpp"

#include "database/database.hpp"
#include "database/postgres/values.hpp"

#if !BALLPARK_PQXX_AT_LEAST(7, 0)
#include <pqxx/tablewriter>
#endif

namespace ballpark {
namespace {

#if BALLPARK_PQXX_AT_LEAST(7, 0)
using CopyStream = pqxx::stream_to;

void send_rows(CopyStream& stream, int64_t book_id, const TokenBatch& batch) {
  for (size_t index = 0; index < batch.size(); ++index) {
    stream << std::tuple(book_id, batch.position(index), batch.token(index));
  }
}
#else
// Version 6's stream_to is slow, and garbles UTF-8 on its way into a database of another encoding.
using CopyStream = pqxx::tablewriter;

void send_rows(CopyStream& stream, int64_t book_id, const TokenBatch& batch) {
  // The server takes in a whole message before it parses any, so a small one is still in its cache.
  constexpr size_t message_size = size_t{32} << 10U;
  const std::string lines = copy_lines(batch, book_id);
  for (size_t start = 0; start < lines.size();) {
    const size_t end = lines.find('\n', std::min(start + message_size, lines.size() - 1));
    stream.write_raw_line(lines.substr(start, end - start));
    start = end + 1;
  }
}
#endif

CopyStream open_stream(pqxx::transaction_base& transaction, const UnitTable& table) {
#if BALLPARK_PQXX_AT_LEAST(7, 5)
  return CopyStream::raw_table(transaction, table.table, "book_id, position, " + table.column);
#else
  const std::vector<std::string> columns{"book_id", "position", table.column};
#pragma GCC diagnostic push
#pragma GCC diagnostic ignored "-Wdeprecated-declarations"
  return {transaction, table.table, columns.begin(), columns.end()};
#pragma GCC diagnostic pop
#endif
}

// As text: on rows this short, the binary format costs the server more.
class CopyWriter final : public TokenWriter {
 public:
  CopyWriter(pqxx::transaction_base& transaction, const UnitTable& table)
      : stream_(open_stream(transaction, table)) {}

  // Left to the stream's own destructor, an error would be thrown later, in place of the next statement.
  ~CopyWriter() override {
    try {
      stream_.complete();
    } catch (const std::exception&) {
      // The rows are about to be rolled back.
    }
  }

  void write(int64_t book_id, const TokenBatch& batch) override {
    translating_errors([&] { send_rows(stream_, book_id, batch); });
  }

  void finish() override {
    translating_errors([&] { stream_.complete(); });
  }

 private:
  CopyStream stream_;
};

}  // namespace

std::unique_ptr<TokenWriter> start_copy(pqxx::transaction_base& transaction, const UnitTable& table) {
  return translating_errors([&] { return std::make_unique<CopyWriter>(transaction, table); });
}

}  // namespace ballpark
