#pragma once

#include "rollup/schema/state.hpp"

namespace ballpark::sqlite {

// A roll-up that a SQL function has named. These methods are for the current layout, and layout_1.cpp
// overrides them for release 1.1's.
class NamedRollup {
 public:
  NamedRollup(sqlite3* db, About about) : db_(db), about_(std::move(about)) {}
  virtual ~NamedRollup() = default;

  const About& about() const { return about_; }
  virtual Rollup open() const { return open_rollup(db_, about_); }
  // In the current layout, which upkeep/ requires.
  virtual Rollup open_for_upkeep(Transaction& /*transaction*/) const { return open(); }
  virtual void refresh(Transaction& transaction) const;

  // `rollup` is from open().
  virtual bool is_worth_refreshing(const Rollup& rollup) const;
  virtual int64_t check(Host& host, const Rollup& rollup) const;
  virtual Health health(const Rollup& rollup) const { return health_of(db_, rollup); }

  virtual std::string refreshed_at() const { return read_state(db_, about_).refreshed_at; }
  virtual int64_t count_pending() const { return count_rows(parts::pending); }
  int64_t count_rows(Part part) const {
    return select_integer(db_, "SELECT count(*) FROM " + about_.part(part));
  }

 protected:
  sqlite3* db_;
  About about_;
};

// Null if there is none of that name.
std::unique_ptr<NamedRollup> find_rollup(sqlite3* db, const QualifiedName& name);
std::unique_ptr<NamedRollup> find_layout_1_rollup(sqlite3* db, const QualifiedName& name);

// rollup_info, and the table-valued function rollup_list.
Json describe_rollup(Host& host, sqlite3* db, const NamedRollup& named);
int register_rollup_list(sqlite3* db);

}  // namespace ballpark::sqlite
