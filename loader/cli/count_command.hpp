#pragma once

#include "cli/options.hpp"

namespace ballpark {

void add_count_command(CLI::App& app);

}  // namespace ballpark
