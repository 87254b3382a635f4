#pragma once

#include "cli/options.hpp"

namespace ballpark {

void add_load_command(CLI::App& app);

}  // namespace ballpark
