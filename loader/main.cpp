#include "cli/compare_command.hpp"
#include "cli/count_command.hpp"
#include "cli/lab_commands.hpp"
#include "cli/load_command.hpp"
#include "cli/program.hpp"

int main(int argc, char** argv) {
  return ballpark::run_program(argc, argv, [](CLI::App& app) {
    ballpark::add_load_command(app);
    ballpark::add_compare_command(app);
    ballpark::add_experiment_command(app);
    ballpark::add_report_command(app);
    ballpark::add_count_command(app);
  });
}
