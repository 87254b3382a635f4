#pragma once

#include <span>
#include <string_view>

#include "sql/rollup/outputs.hpp"

// What a roll-up refuses, in the words that both engines use. Each throws Fault::bad_parameter.

namespace ballpark::rollup {

void check_name(std::string_view name);
// No two may be alike in any letter case.
void check_column_names(std::span<const std::string_view> names);

[[noreturn]] void refuse_as_missing(std::string_view what, std::string_view name);
[[noreturn]] void refuse_source(std::string_view source, std::string_view what_it_is);

// `clause` is one that a roll-up's query cannot have, such as "a join", "HAVING" or "ORDER BY".
[[noreturn]] void refuse_clause(std::string_view clause);
[[noreturn]] void refuse_as_no_query();
[[noreturn]] void refuse_as_hidden_key();

// These name a column of the roll-up.
[[noreturn]] void refuse_as_mutable(std::string_view column);
[[noreturn]] void refuse_as_no_output(Engine engine, std::string_view column);
[[noreturn]] void refuse_distinct(std::string_view aggregate, std::string_view column);
[[noreturn]] void refuse_as_unmergeable(std::string_view column);

// For rollup_keep and rollup_forget.
[[noreturn]] void refuse_as_no_condition();
// For rollup_check.
[[noreturn]] void refuse_to_check_history(std::string_view name);
// For rollup_replace. `change` is such as "the keys differ".
[[noreturn]] void refuse_to_lose_kept_groups(std::string_view change);

}  // namespace ballpark::rollup
