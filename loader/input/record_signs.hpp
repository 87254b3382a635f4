#pragma once

#include <string_view>

// Which inputs are CSV, TSV or JSON, by their name and their first bytes.
namespace ballpark {

inline constexpr std::string_view usual_separators = ",;\t|";

// It starts as a list of objects does.
bool is_json_array(std::string_view head);
bool is_json(std::string_view path, std::string_view head);

// Seldom true of prose or of a log, and so false of some tables with other names.
bool looks_like_records(std::string_view path, std::string_view head);

}  // namespace ballpark
