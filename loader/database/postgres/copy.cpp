#include "database/postgres/copy.hpp"

#include <fmt/core.h>

namespace ballpark {
namespace {

// The server takes in a whole message before it parses any, so a small one is still in its cache.
constexpr size_t message_size = size_t{32} << 10U;

// As text: on rows this short, the binary format costs the server more.
class CopyWriter final : public TokenWriter {
 public:
  CopyWriter(PostgresSession& session, const UnitTable& table) : session_(session) {
    session_.execute(fmt::format("COPY {} (book_id, position, {}) FROM STDIN", table.table, table.column));
  }

  ~CopyWriter() override {
    if (!is_finished_) session_.abandon_copy();
  }

  void write(int64_t book_id, const TokenBatch& batch) override {
    format_copy_lines(batch, book_id, lines_);
    for (size_t at = 0; at < lines_.size(); at += message_size) {
      session_.send_copy_data(std::string_view(lines_).substr(at, message_size));
    }
  }

  void finish() override {
    is_finished_ = true;
    session_.end_copy();
  }

 private:
  PostgresSession& session_;
  bool is_finished_ = false;
  std::string lines_;
};

}  // namespace

std::unique_ptr<TokenWriter> copy_into(PostgresSession& session, const UnitTable& table) {
  return std::make_unique<CopyWriter>(session, table);
}

}  // namespace ballpark
