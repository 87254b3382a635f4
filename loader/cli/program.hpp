#pragma once

namespace CLI {
class App;
}

namespace ballpark {

// Parses the arguments, runs the chosen command, reports any failure, and returns the exit status.
int run_program(int argc, char** argv, void (*add_commands)(CLI::App&));

}  // namespace ballpark
