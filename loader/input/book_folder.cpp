#include "input/book_folder.hpp"

#include <archive.h>
#include <archive_entry.h>

#include <filesystem>
#include <set>

#include "input/file_name.hpp"

namespace ballpark {
namespace {

namespace fs = std::filesystem;

std::set<std::string> parts_in(const fs::path& folder) {
  std::set<std::string> names;
  std::error_code error;
  for (fs::recursive_directory_iterator entry(folder, error), end; entry != end; entry.increment(error)) {
    const std::string name = entry->path().filename();
    if (is_hidden_name(name)) {
      entry.disable_recursion_pending();
    } else if (fs::is_regular_file(entry->symlink_status(error)) && !is_media_name(name)) {
      names.insert(entry->path().lexically_relative(folder));
    }
  }
  if (error) throw InputError("cannot list: " + error.message());
  return names;
}

}  // namespace

bool is_book_folder(const std::string& folder) {
  std::error_code ignored;
  return fs::is_regular_file(fs::path(folder) / "META-INF/container.xml", ignored);
}

std::unique_ptr<File> packed_book_folder(const std::string& folder) {
  std::unique_ptr<File> packed = File::temporary();
  const std::unique_ptr<archive, int (*)(archive*)> writer(archive_write_new(), archive_write_free);
  const std::unique_ptr<archive_entry, void (*)(archive_entry*)> entry(archive_entry_new(),
                                                                       archive_entry_free);
  if (!writer || !entry) throw std::bad_alloc();
  const auto check = [](la_ssize_t status) {
    if (status < ARCHIVE_WARN) throw InputError("cannot write a temporary copy (TMPDIR chooses where)");
  };
  const auto write = [](archive*, void* file, const void* bytes, size_t size) -> la_ssize_t {
    try {
      static_cast<File*>(file)->append({static_cast<const char*>(bytes), size});
      return static_cast<la_ssize_t>(size);
    } catch (const std::exception&) {
      return -1;
    }
  };
  check(archive_write_set_format_gnutar(writer.get()));
  check(archive_write_open(writer.get(), packed.get(), nullptr, write, nullptr));
  for (const std::string& name : parts_in(folder)) {
    const std::unique_ptr<File> part = File::open(fs::path(folder) / name);
    archive_entry_set_pathname(entry.get(), name.c_str());
    archive_entry_set_filetype(entry.get(), AE_IFREG);
    archive_entry_set_size(entry.get(), static_cast<la_int64_t>(part->size().value_or(0)));
    check(archive_write_header(writer.get(), entry.get()));
    for (auto piece = part->next(); !piece.empty(); piece = part->next()) {
      check(archive_write_data(writer.get(), piece.data(), piece.size()));
    }
  }
  check(archive_write_close(writer.get()));
  return packed;
}

}  // namespace ballpark
