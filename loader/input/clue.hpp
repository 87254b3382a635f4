#pragma once

#include <string_view>

namespace ballpark {

// A sign that an input is not plain text, and what it is instead.
struct Clue {
  std::string_view text;
  std::string_view kind;
};

namespace kinds {
inline constexpr std::string_view html = "an HTML page";
inline constexpr std::string_view xml = "an XML document";
inline constexpr std::string_view pdf = "a PDF document";
inline constexpr std::string_view image = "an image";
inline constexpr std::string_view sound = "sound or video";
inline constexpr std::string_view epub = "an EPUB book";
inline constexpr std::string_view office = "an office document";
inline constexpr std::string_view database = "a database";
inline constexpr std::string_view sketch = "a saved sketch";
}  // namespace kinds

}  // namespace ballpark
