#include "rollup/schema/state.hpp"
#include "rollup/schema/triggers.hpp"

namespace ballpark::sqlite {
namespace {

using namespace rollup;

std::string with_cure(const About& about, std::string_view cause) {
  return fill(about.keeps_history ? "{cause}, so the history may be wrong; {rebuild} accepts it as it is"
                                  : "{cause}; call {refresh}",
              {{"cause", cause},
               {"rebuild", about.call_of("rollup_rebuild")},
               {"refresh", about.call_of("rollup_refresh")}});
}

}  // namespace

std::optional<std::string> problem_with_schema(sqlite3* db, const Rollup& rollup, const StateRow& state) {
  // A history can outlive its source.
  if (!rollup.source && rollup.about.keeps_history) return {};
  if (auto problem = problem_with_source(rollup)) return problem;
  const auto cause = problem_with_triggers(db, rollup, state.writers_give_rowids);
  if (!cause) return {};
  return with_cure(rollup.about, *cause);
}

Health health_of(const About& about, const StateRow& state,
                 const std::optional<std::string>& schema_problem) {
  if (schema_problem) return {.verdict = Health::Verdict::stale, .problem = *schema_problem};
  // A copy of the schema alone has no status. A history there has nothing to build, as its rows are all
  // queued.
  const bool is_copy = state.status.empty();
  if (state.status == status::ready || (is_copy && about.keeps_history))
    return {.verdict = Health::Verdict::ready};
  if (state.status == status::building || is_copy) return {.verdict = Health::Verdict::building};
  return {
      .verdict = Health::Verdict::stale,
      .problem = with_cure(about, state.status == status::missed
                                      ? "rows may have been inserted while it was not following its source"
                                      : "rows were restored into its own tables")};
}

}  // namespace ballpark::sqlite
