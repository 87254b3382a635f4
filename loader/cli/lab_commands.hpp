#pragma once

namespace CLI {
class App;
}

namespace ballpark {

void add_experiment_command(CLI::App& app);
void add_report_command(CLI::App& app);

}  // namespace ballpark
