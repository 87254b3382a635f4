#pragma once

#include <optional>
#include <string>
#include <string_view>

// What its name tells of an input.

namespace ballpark {

// Of one part of a path: .git, .DS_Store, and the resource forks that macOS puts in a zip file.
bool is_hidden_name(std::string_view name);
inline constexpr std::string_view hidden_reason = "a hidden file or folder";

// In lower case and without its dot; empty if there is none.
std::string extension_of(std::string_view path);
std::string_view without_compression_suffix(std::string_view path);
// A picture, sound or video, which holds no text.
bool is_media_name(std::string_view path);

// What the input is, if it is not plain text: "a PDF document".
std::optional<std::string_view> non_text_by_name(std::string_view path);

}  // namespace ballpark
