#include "source_view.hpp"

namespace ballpark::sqlite {

using namespace rollup;

void create_source_view(sqlite3* db, const About& about, const std::vector<Column>& used) {
  const auto name = [](const Column& column) { return quoted_name(column.name); };
  run(db, fill("CREATE VIEW {view}({names}) AS SELECT {columns} FROM {source} AS source",
               {{"view", name_of(about.schema, about.name, parts::source)},
                {"names", join(used, name)},
                {"columns", join(used, [&](const Column& column) { return "source." + name(column); })},
                {"source", quoted_name(about.source)}}));
}

Source current_source(sqlite3* db, const About& about) {
  const std::string name = about.name + std::string(parts::source);
  const auto view = find_entry(db, about.schema, name);
  if (!view) refuse_as_missing("view", name);
  const std::vector<Token> tokens = tokens_of(view->sql);
  Source source;
  for (size_t i = 1; i < tokens.size(); ++i) {
    if (tokens[i - 1].is(".")) source.columns.push_back(tokens[i].unquoted());
    if (tokens[i - 1].is("from")) source.name = tokens[i].unquoted();
  }
  return source;
}

}  // namespace ballpark::sqlite
