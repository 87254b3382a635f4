#pragma once

#include <cstddef>
#include <string>
#include <string_view>

namespace ballpark {

// The text as UTF-8 that cannot steer a terminal: stray bytes become \xNN, and control characters \uNNNN.
std::string printable(std::string_view text);

// The same, but line feeds stay.
std::string printable_lines(std::string_view text);

// The text as UTF-8 that any database can hold: only stray bytes and NUL are escaped.
std::string as_utf8(std::string_view text);

// How many columns of a terminal printable text takes.
size_t display_width(std::string_view text);

// Writes to standard output at once, and throws if that fails.
void write_output(std::string_view text);

// The text with *** for the password of any URI or connection string in it.
std::string without_passwords(std::string text);

// Writes "ballpark: MESSAGE" to standard error, printable and without passwords.
void write_message(std::string_view message);

// Shows one line on standard error until the next write; an empty one clears it.
void write_status_line(std::string_view line);

}  // namespace ballpark
