#pragma once

#include <functional>
#include <memory>
#include <span>
#include <stdexcept>
#include <string>
#include <string_view>
#include <vector>

#include "database/token_writer.hpp"
#include "database/value.hpp"

namespace ballpark {

enum class Engine { sqlite, postgres };

// Opening to write creates a missing SQLite file, or a missing PostgreSQL extension.
enum class Access { read, write };

class DatabaseError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

// The database works, but cannot hold this value: a character outside its encoding, say.
class UnstorableValue : public DatabaseError {
 public:
  using DatabaseError::DatabaseError;
};

// A table or view of the user's.
struct Relation {
  std::string sql_name;  // quoted where it must be
  std::vector<std::string> columns;
};

using Columns = std::vector<std::string>;

// A connection on which ballpark's SQL functions can be called by their plain names.
// Statements come one at a time, and write their parameters as $1, $2, ... in both engines.
class Database {
 public:
  using RowVisitor = std::function<void(const Row&)>;

  virtual ~Database() = default;

  virtual Engine engine() const = 0;

  // Runs any statement, and returns all its rows.
  virtual std::vector<Row> query(const std::string& sql, const Row& parameters = {}) = 0;

  // Runs a SELECT in constant memory. The visitor must not use the database.
  virtual void for_each_row(const std::string& sql, const Row& parameters, const RowVisitor& visit) = 0;

  // The names of a table's columns, in order; none if there is no such table.
  virtual std::vector<std::string> columns_of(const std::string& table) = 0;

  // By its exact name, or else as SQL would find it. It has no columns if there is none.
  virtual Relation find_relation(const std::string& name) = 0;

  // Runs `select` WHERE `column`, which it must return, is one of the keys, through the column's index. The
  // keys differ. The visitor must not use the database. This and the next two take any number, inside a
  // transaction.
  virtual void for_each_match(const std::string& select, const std::string& column, const Row& keys,
                              const RowVisitor& visit) = 0;

  // INSERT INTO `table` VALUES ... `ending`.
  virtual void insert(const std::string& table, const Columns& columns, std::span<const RowView> rows,
                      const std::string& ending = "") = 0;

  // Sets the other columns, which are of text or never NULL, in the row that has the first as its key.
  virtual void update(const std::string& table, const Columns& columns, std::span<const RowView> rows) = 0;

  // Puts a plain index in the place of the column's UNIQUE constraint, if it has one. All else stays.
  virtual void drop_unique(const std::string& table, const std::string& column, const std::string& index) = 0;

  // Their indexes are worth more memory, and they may need large temporary tables.
  virtual void prepare_for_many_books() = 0;

  // The fast way in for tokens. Nothing else may use the database until the writer is gone.
  virtual std::unique_ptr<TokenWriter> token_writer(const UnitTable& table) = 0;

  // The first column of the first row; NULL when there is no row.
  Value value(const std::string& sql, const Row& parameters = {});

 private:
  friend class Transaction;
  virtual void begin(Access access) = 0;
  virtual void commit() = 0;
  virtual void roll_back() = 0;
};

// Rolls back unless committed. To read, it sees one state of the database throughout. To write, it first
// waits for any other loader's transaction to end.
class Transaction {
 public:
  Transaction(Database& database, Access access);
  Transaction(const Transaction&) = delete;
  Transaction& operator=(const Transaction&) = delete;
  ~Transaction();

  void commit();

 private:
  Database& database_;
  bool committed_ = false;
};

std::string quoted_identifier(const std::string& name);

bool looks_like_uri(const std::string& target);

// SQLite's name for a database that ends with the program.
inline constexpr std::string_view in_memory = ":memory:";

// `target` is a SQLite file or a postgresql:// URI.
std::unique_ptr<Database> open_database(const std::string& target, Access access = Access::read);

}  // namespace ballpark
