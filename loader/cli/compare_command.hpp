#pragma once

#include "cli/options.hpp"

namespace ballpark {

void add_compare_command(CLI::App& app);

}  // namespace ballpark
