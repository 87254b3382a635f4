#include "input/file_name.hpp"

#include <array>

#include "input/ascii.hpp"
#include "input/clue.hpp"

namespace ballpark {
namespace {

constexpr std::array extensions{
    Clue{"htm html xhtml shtml mht mhtml", kinds::html},
    Clue{"xml rdf opf ncx fb2 tei", kinds::xml},
    Clue{"css js", "part of a web page"},
    Clue{"pdf", kinds::pdf},
    Clue{"bmp gif ico jpeg jpg png svg tif tiff webp", kinds::image},
    Clue{"epub", kinds::epub},
    Clue{"azw azw3 djvu lit mobi prc", "an e-book in a binary format"},
    Clue{"docx odp ods odt pages pptx rtf xls xlsx", kinds::office},
    Clue{"flac m4a m4b mid midi mp3 mp4 ogg spx wav", kinds::sound},
    Clue{"db db-journal db-shm db-wal sqlite sqlite3", kinds::database},
};

}  // namespace

bool is_hidden_name(std::string_view name) {
  return name == "__MACOSX" || (name.starts_with('.') && name != "..");
}

std::string extension_of(std::string_view path) {
  const std::string_view name = path.substr(path.rfind('/') + 1);
  const size_t dot = name.rfind('.');
  return dot == std::string_view::npos || name.find(' ', dot) != std::string_view::npos
             ? ""
             : ascii::lowered(name.substr(dot + 1));
}

std::string_view without_compression_suffix(std::string_view path) {
  return ascii::is_among(extension_of(path), "gz bz2 xz zst") ? path.substr(0, path.rfind('.')) : path;
}

std::optional<std::string_view> non_text_by_name(std::string_view path) {
  const std::string name = ascii::lowered(path.substr(path.rfind('/') + 1));
  if (name == "desktop.ini" || name == "thumbs.db") return "a system file";
  const std::string extension = extension_of(name);
  for (const Clue& clue : extensions) {
    if (ascii::is_among(extension, clue.text)) return clue.kind;
  }
  return std::nullopt;
}

bool is_media_name(std::string_view path) {
  const auto kind = non_text_by_name(path);
  return (kind == kinds::image && extension_of(path) != "svg") || kind == kinds::sound;
}

}  // namespace ballpark
