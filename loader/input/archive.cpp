#include "input/archive.hpp"

#include <archive.h>
#include <archive_entry.h>
#include <fmt/core.h>

#include <cerrno>
#include <clocale>
#include <cstdio>
#include <new>

#include "input/ascii.hpp"
#include "input/input_name.hpp"

namespace ballpark {
namespace {

// libarchive converts names to the thread's locale, and loses those that the C locale cannot spell.
int read_header_in_utf8(archive* reader, archive_entry** entry) {
  static const auto utf8_locale = newlocale(LC_CTYPE_MASK, "C.UTF-8", nullptr);
  const auto previous = uselocale(utf8_locale);
  const int status = archive_read_next_header(reader, entry);
  uselocale(previous);
  return status;
}

}  // namespace

struct ArchiveReader::Callbacks {
  static la_ssize_t read(archive* /*handle*/, void* context, const void** bytes) {
    auto& reader = *static_cast<ArchiveReader*>(context);
    try {
      const std::string_view piece = reader.packed_.next();
      *bytes = piece.data();
      return static_cast<la_ssize_t>(piece.size());
    } catch (...) {
      reader.source_failure_ = std::current_exception();
      return ARCHIVE_FATAL;
    }
  }

  static la_int64_t seek(archive* handle, void* context, la_int64_t offset, int whence) {
    File& file = *static_cast<ArchiveReader*>(context)->seekable_;
    const uint64_t origin = whence == SEEK_SET ? 0 : whence == SEEK_CUR ? file.position() : *file.size();
    const auto position = static_cast<la_int64_t>(origin + static_cast<uint64_t>(offset));
    // The tar reader would take a seek past the end for a clean end.
    if (position < 0 || static_cast<uint64_t>(position) > file.size()) {
      archive_set_error(handle, EINVAL, "the archive is cut short");
      return ARCHIVE_FATAL;
    }
    file.seek(static_cast<uint64_t>(position));
    return position;
  }
};

ArchiveReader::ArchiveReader(Source& packed, Packing packing, File* seekable)
    : packed_(seekable != nullptr ? *seekable : packed),
      seekable_(seekable),
      buffer_(usual_piece_size),
      archive_(archive_read_new(), archive_read_free) {
  archive* const handle = archive_.get();
  if (handle == nullptr) throw std::bad_alloc();
  if (packing == Packing::archive) {
    archive_read_support_format_zip(handle);
    archive_read_support_format_tar(handle);
    archive_read_support_format_7zip(handle);
  } else {
    archive_read_support_filter_bzip2(handle);
    archive_read_support_filter_xz(handle);
    archive_read_support_filter_zstd(handle);
    archive_read_support_format_raw(handle);
    archive_read_support_format_empty(handle);
  }
  if (seekable != nullptr) {
    seekable->seek(0);
    archive_read_set_seek_callback(handle, Callbacks::seek);
  }
  if (archive_read_open(handle, this, nullptr, Callbacks::read, nullptr) != ARCHIVE_OK) fail();
}

std::optional<ArchiveReader::Member> ArchiveReader::next_member() {
  while (true) {
    archive_entry* entry = nullptr;
    const int status = read_header_in_utf8(archive_.get(), &entry);
    if (status == ARCHIVE_EOF && !source_failure_) return std::nullopt;
    if (status != ARCHIVE_OK && status != ARCHIVE_WARN) fail();
    if (archive_entry_filetype(entry) == AE_IFDIR) continue;
    const char* name = archive_entry_pathname(entry);
    return Member{name != nullptr ? name : "unnamed",
                  archive_entry_filetype(entry) == AE_IFLNK || archive_entry_hardlink(entry) != nullptr,
                  archive_entry_is_encrypted(entry) != 0};
  }
}

std::string_view ArchiveReader::next() {
  const la_ssize_t size = archive_read_data(archive_.get(), buffer_.data(), buffer_.size());
  if (size < 0) fail();
  return {buffer_.data(), static_cast<size_t>(size)};
}

void ArchiveReader::fail() {
  if (source_failure_) std::rethrow_exception(source_failure_);
  const char* cause = archive_error_string(archive_.get());
  throw InputError(fmt::format(
      "cannot unpack: {}", cause != nullptr ? printable_path(ascii::trimmed(cause)) : "the data is damaged"));
}

}  // namespace ballpark
