#include "library/rollup_refresh.hpp"

#include <fmt/core.h>

#include "output/console.hpp"

namespace ballpark {
namespace {

std::vector<Row> rollups_to_refresh(Database& database) {
  const std::string with_work = "SELECT name FROM rollup_list() WHERE (pending > 0 OR state <> 'ready')";
  constexpr std::string_view tables = "'tokens', 'letters', 'books', 'book_sketches', 'book_fields'";
  if (database.engine() == Engine::sqlite) {
    return database.query(fmt::format("{} AND lower(source) IN ({})", with_work, tables));
  }
  // The extension may be older than rollup_list.
  if (database.value("SELECT to_regprocedure('rollup_list()')::text").is_null()) return {};
  // Only a table's owner may refresh. For any other role the server's worker does it.
  return database.query(
      fmt::format("{} AND source IN (SELECT relname::text FROM pg_class WHERE relname IN ({})"
                  " AND pg_table_is_visible(oid) AND pg_has_role(relowner, 'USAGE'))",
                  with_work, tables));
}

template <class Work>
void warn_on_failure(const std::string& subject, Work work) {
  try {
    work();
  } catch (const DatabaseError& error) {
    write_message(
        fmt::format("the changes are saved, but {} could not be refreshed: {}", subject, error.what()));
  }
}

}  // namespace

void refresh_rollups(Database& database) {
  warn_on_failure("the roll-ups", [&] {
    for (const Row& rollup : rollups_to_refresh(database)) {
      warn_on_failure("the roll-up " + rollup[0].spelling(),
                      [&] { database.query("SELECT rollup_refresh($1)", rollup); });
    }
  });
}

}  // namespace ballpark
