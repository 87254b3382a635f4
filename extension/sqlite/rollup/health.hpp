#pragma once

#include "rollup.hpp"
#include "state.hpp"

// The question that every read asks first: do the stored groups and the queue account for every row?

namespace ballpark::sqlite {

struct Health {
  enum class Verdict { ready, building, stale };

  Verdict verdict;
  std::string problem = {};  // the cause and the cure, if it is stale
};

// What the schema alone shows, which stays true until the schema changes: a cause and its cure, or nothing.
std::optional<std::string> problem_with_schema(sqlite3* db, const Rollup& rollup, const StateRow& state);

Health health_of(const About& about, const StateRow& state, const std::optional<std::string>& schema_problem);

}  // namespace ballpark::sqlite
