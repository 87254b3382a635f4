#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string_view>

// What a name, or the first bytes, tell of an input.
namespace ballpark {

inline constexpr size_t sniff_size = 8192;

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

// Of one part of a path: .git, .DS_Store, and the resource forks that macOS puts in a zip file.
bool is_hidden_name(std::string_view name);
inline constexpr std::string_view hidden_reason = "a hidden file or folder";

// Each says what the input is, if it is not plain text: "a PDF document".
std::optional<std::string_view> non_text_by_name(std::string_view path);
std::optional<std::string_view> non_text_by_content(std::string_view head);
// EPUB and office documents are zip files. Their first member tells them from an archive of books.
std::optional<std::string_view> zipped_document(std::string_view head);

}  // namespace ballpark
