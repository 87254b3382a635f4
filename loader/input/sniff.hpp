#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

// What its first bytes tell of an input.
namespace ballpark {

inline constexpr size_t sniff_size = 8192;

inline constexpr std::string_view seven_zip_signature = "7z\xbc\xaf";
inline constexpr std::string_view ole_signature = "\xd0\xcf\x11\xe0";
// The elements that a whole HTML page may start with.
inline constexpr std::string_view html_openings = "html head body meta";

enum class Packing : uint8_t {
  none,
  gzip,
  other_compression,  // bzip2, xz, zstd
  archive,            // zip, tar, 7z
};

Packing packing_of(std::string_view head);

struct UnicodeSignature {
  std::string_view encoding;
  size_t mark_size;  // 0 when the encoding shows in its zero bytes alone
};

// A byte-order mark, or UTF-16 without one.
std::optional<UnicodeSignature> unicode_signature(std::string_view head);

// The name of the first element, or of the document type, in lower case. Empty if the text is not markup.
std::string root_element(std::string_view head);

// What the input is, if it is not plain text: "a PDF document".
std::optional<std::string_view> non_text_by_content(std::string_view head);
// The same, but markup passes.
std::optional<std::string_view> binary_by_content(std::string_view head);
// EPUB and office documents are zip files. Their first member tells them from an archive of books.
std::optional<std::string_view> zipped_document(std::string_view head);

}  // namespace ballpark
