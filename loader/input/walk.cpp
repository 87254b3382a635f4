#include "input/walk.hpp"

#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <filesystem>
#include <set>
#include <utility>

#include "input/file.hpp"
#include "input/sniff.hpp"
#include "input/unpack.hpp"

namespace ballpark {
namespace {

namespace fs = std::filesystem;

// What a walk finds on disk, before any of it is opened.
struct Entry {
  enum class Verdict : uint8_t { read, skip, refuse };

  std::string path;
  Verdict verdict = Verdict::read;
  std::string reason{};
  bool is_named = false;
  std::optional<uint64_t> size = 0;  // none for a pipe
};

class Lister {
 public:
  explicit Lister(std::span<const std::string> paths) {
    for (const std::string& path : paths) add(path, true);
  }

  std::vector<Entry> entries() && { return std::move(entries_); }

 private:
  void add(const std::string& path, bool is_named) {
    struct stat status {};
    const bool exists = (path == "-" ? fstat(STDIN_FILENO, &status) : stat(path.c_str(), &status)) == 0;
    std::error_code ignored;
    if (!exists && !is_named && fs::is_symlink(path, ignored)) {
      skip(path, "a link that leads nowhere");
    } else if (S_ISDIR(status.st_mode) && path != "-") {
      add_folder(path, status);
    } else if (S_ISREG(status.st_mode)) {
      entries_.push_back({.path = path, .is_named = is_named, .size = static_cast<uint64_t>(status.st_size)});
    } else if (!exists) {
      entries_.push_back({.path = path});  // opening it will give the cause
    } else if (is_named) {
      entries_.push_back({.path = path, .is_named = true, .size = std::nullopt});
    } else {
      skip(path, "a pipe, socket or device");
    }
  }

  void add_folder(const std::string& folder, const struct stat& status) {
    if (!folders_seen_.emplace(status.st_dev, status.st_ino).second) {
      return skip(folder, "a folder that has been read already");
    }
    std::vector<std::string> names;
    std::error_code error;
    for (fs::directory_iterator entry(folder, error), end; entry != end; entry.increment(error)) {
      names.push_back(entry->path().filename());
    }
    if (error) entries_.push_back({folder, Entry::Verdict::refuse, "cannot list: " + error.message()});
    std::ranges::sort(names);
    for (const std::string& name : names) {
      const std::string path = fs::path(folder) / name;
      if (is_hidden_name(name)) {
        skip(path, hidden_reason);
      } else {
        add(path, false);
      }
    }
  }

  void skip(const std::string& path, std::string_view reason) {
    entries_.push_back({path, Entry::Verdict::skip, std::string(reason)});
  }

  std::vector<Entry> entries_;
  std::set<std::pair<dev_t, ino_t>> folders_seen_;
};

// A pipe has no lasting name: /dev/fd/63 is another text each time.
std::string location_of(const Entry& entry) {
  if (entry.path == "-" || !entry.size) return "-";
  std::error_code error;
  const fs::path canonical = fs::canonical(entry.path, error);
  return printable_path(error ? entry.path : canonical.native());
}

bool is_in_use(const std::string& path, const WalkOptions& options) {
  return std::ranges::any_of(options.files_in_use, [&](const std::string& used) {
    std::error_code ignored;
    return fs::equivalent(path, used, ignored);
  });
}

}  // namespace

void walk_inputs(std::span<const std::string> paths, InputVisitor& visitor, const WalkOptions& options) {
  std::vector<Entry> entries = Lister(paths).entries();
  // Settled before any visit, since a journal may be gone by the time its turn comes.
  for (Entry& entry : entries) {
    if (is_in_use(entry.path, options)) {
      entry = {entry.path, Entry::Verdict::skip, "the database", false, entry.size};
    }
  }

  uint64_t bytes_before = 0;
  for (const Entry& entry : entries) {
    const InputName name{printable_path(entry.path), location_of(entry)};
    if (entry.verdict == Entry::Verdict::skip) {
      visitor.skipped(name.path, entry.reason);
    } else if (entry.verdict == Entry::Verdict::refuse) {
      visitor.refused(name.path, entry.reason);
    } else {
      try {
        visit_file(*File::open(entry.path), name, entry.is_named && options.trust_named_files, bytes_before,
                   visitor);
      } catch (const InputError& error) {
        visitor.refused(name.path, error.what());
      }
    }
    bytes_before += entry.size.value_or(0);
  }
}

std::optional<uint64_t> total_input_bytes(std::span<const std::string> paths) {
  uint64_t total = 0;
  for (const Entry& entry : Lister(paths).entries()) {
    if (!entry.size) return std::nullopt;
    total += *entry.size;
  }
  return total;
}

}  // namespace ballpark
