#include "input/listing.hpp"

#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <filesystem>
#include <map>
#include <set>
#include <utility>

#include "input/book_folder.hpp"
#include "input/file_name.hpp"

namespace ballpark {
namespace {

namespace fs = std::filesystem;

class Lister {
 public:
  Lister(std::span<const std::string> paths, const WalkOptions& options) : options_(options) {
    for (const std::string& path : options.files_in_use) set_aside(path, "the database");
    // A file of records may describe itself.
    if (std::ranges::count(paths, options.metadata_file) == 0)
      set_aside(options.metadata_file, "the metadata");
    for (const std::string& path : paths) add({.path = path, .is_named = true});
  }

  std::vector<ListedFile> entries() && { return std::move(entries_); }

 private:
  void set_aside(const std::string& path, const char* reason) {
    if (struct stat status{}; stat(path.c_str(), &status) == 0)
      in_use_[{status.st_dev, status.st_ino}] = reason;
  }

  void add(ListedFile entry) {
    const std::string& path = entry.path;
    struct stat status {};
    const bool exists = (path == "-" ? fstat(STDIN_FILENO, &status) : stat(path.c_str(), &status)) == 0;
    const bool is_folder = S_ISDIR(status.st_mode) && path != "-";
    entry.is_book_folder = is_folder && options_.read_documents && is_book_folder(path);
    // The patterns choose among what a named folder holds, whatever that folder is called.
    if (path == "-" || (entry.is_named && is_folder)) {
      entry.is_included = !is_folder || entry.is_book_folder || options_.patterns.include.empty();
    } else {
      if (options_.patterns.excludes(path)) return;
      entry.is_included = entry.is_included || options_.patterns.includes(path);
    }

    std::error_code ignored;
    if (exists && in_use_.contains({status.st_dev, status.st_ino})) {
      entries_.push_back({path, ListedFile::Verdict::skip, in_use_[{status.st_dev, status.st_ino}]});
    } else if (!entry.is_named && is_hidden_name(fs::path(path).filename().native())) {
      skip(entry, hidden_reason);
    } else if (!exists && !entry.is_named && fs::is_symlink(path, ignored)) {
      skip(entry, "a link that leads nowhere");
    } else if (is_folder && !entry.is_book_folder) {
      add_folder(entry, status);
    } else if (!exists || entry.is_book_folder) {
      entries_.push_back(entry);  // opening a missing file will give the cause
    } else if (S_ISREG(status.st_mode) || entry.is_named) {
      entry.size = S_ISREG(status.st_mode) ? std::optional<uint64_t>(status.st_size) : std::nullopt;
      entries_.push_back(entry);
    } else {
      skip(entry, "a pipe, socket or device");
    }
  }

  void add_folder(const ListedFile& folder, const struct stat& status) {
    if (!folders_seen_.emplace(status.st_dev, status.st_ino).second) {
      return skip(folder, "a folder that has been read already");
    }
    std::vector<std::pair<std::string, bool>> names;  // and whether each is a link
    std::error_code error;
    for (fs::directory_iterator entry(folder.path, error), end; entry != end; entry.increment(error)) {
      std::error_code unknown;
      names.emplace_back(entry->path().filename(), entry->is_symlink(unknown) || unknown);
    }
    if (error) {
      entries_.push_back({folder.path, ListedFile::Verdict::refuse, "cannot list: " + error.message()});
    }
    std::ranges::sort(names);
    const fs::path canonical = fs::canonical(folder.path, error);
    for (const auto& [name, is_link] : names) {
      add({.path = fs::path(folder.path) / name,
           .is_included = folder.is_included,
           .canonical = error || is_link ? "" : (canonical / name).native()});
    }
  }

  void skip(const ListedFile& entry, std::string_view reason) {
    if (entry.is_included) entries_.push_back({entry.path, ListedFile::Verdict::skip, std::string(reason)});
  }

  const WalkOptions& options_;
  std::vector<ListedFile> entries_;
  std::set<std::pair<dev_t, ino_t>> folders_seen_;
  std::map<std::pair<dev_t, ino_t>, std::string> in_use_;  // and as what
};

}  // namespace

std::vector<ListedFile> list_files(std::span<const std::string> paths, const WalkOptions& options) {
  return Lister(paths, options).entries();
}

}  // namespace ballpark
