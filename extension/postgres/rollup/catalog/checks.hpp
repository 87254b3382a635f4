#pragma once

#include "rollup/catalog/definition.hpp"

// What a roll-up refuses, because it could not be kept right. Each raises an error of `function`.

namespace ballpark::postgres {

// `relid` is the source, or one of its partitions.
void check_table(const char* function, Oid relid, Oid source);
// Also that the table and the roll-up are both logged or both unlogged, as a crash empties an unlogged table.
void check_table(const char* function, Oid relid, const Rollup& rollup);
// The same for the table and each of its partitions.
void check_with_partitions(const char* function, Oid relid, const Rollup& rollup);
void check_output(const char* function, const ViewColumn& column);
void check_definition(const char* function, const Definition& definition);

bool needs_unlogged_parts(const About& about, Oid source);

}  // namespace ballpark::postgres
