#pragma once

#include <string>
#include <string_view>

namespace ballpark {

// Writes to standard output at once, and throws if that fails.
void write_output(std::string_view text);

// The columns of the terminal that standard output is; with none, there is no limit.
size_t output_width();

// Makes or replaces a file, and throws if that fails.
void write_file(const std::string& path, std::string_view content);

// The text with *** for the password of any URI or connection string in it.
std::string without_passwords(std::string text);

// Writes "ballpark: MESSAGE" to standard error, printable and without passwords.
void write_message(std::string_view message);

// Shows one line on standard error until the next write; an empty one clears it.
void write_status_line(std::string_view line);

}  // namespace ballpark
