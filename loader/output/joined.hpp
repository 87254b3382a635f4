#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <string_view>

namespace ballpark {

// fmt::join, compiled once: each unit that calls it directly compiles most of fmt's formatters too.
std::string joined(std::span<const std::string> texts, std::string_view separator = ", ");
std::string joined(std::span<const int64_t> numbers, std::string_view separator = ", ");

}  // namespace ballpark
