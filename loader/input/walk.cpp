#include "input/walk.hpp"

#include <algorithm>
#include <filesystem>

#include "input/book_folder.hpp"
#include "input/listing.hpp"
#include "input/unpack.hpp"

namespace ballpark {
namespace {

namespace fs = std::filesystem;

// A pipe has no lasting name: /dev/fd/63 is another text each time.
std::string location_of(const ListedFile& entry) {
  if (entry.path == "-" || !entry.size) return "-";
  if (!entry.canonical.empty()) return printable_path(entry.canonical);
  std::error_code error;
  const fs::path canonical = fs::canonical(entry.path, error);
  return printable_path(error ? entry.path : canonical.native());
}

void read(const ListedFile& entry, const InputName& name, uint64_t bytes_before, const WalkOptions& options,
          InputVisitor& visitor) {
  if (entry.is_book_folder && !entry.is_included) return;
  const std::unique_ptr<File> file =
      entry.is_book_folder ? packed_book_folder(entry.path) : File::open(entry.path);
  Origin origin{*file, bytes_before};
  if (entry.is_book_folder) {
    Input input(name, Form::package, *file, origin, true);
    visitor.text(input);
  } else {
    visit_file(origin, name, {entry.is_named && options.trust_named_files, entry.is_included}, options,
               visitor);
  }
}

}  // namespace

void InputVisitor::failed(const std::string& path, const InputError& error) {
  if (dynamic_cast<const NotText*>(&error) != nullptr) return skipped(path, error.what());
  refused(path, error.what());
}

void walk_inputs(std::span<const std::string> paths, InputVisitor& visitor, const WalkOptions& options) {
  std::vector<ListedFile> entries = list_files(paths, options);
  WalkPlan plan;
  const auto is_plain = [](const ListedFile& entry) { return !entry.is_document(); };
  plan.has_documents = std::stable_partition(entries.begin(), entries.end(), is_plain) != entries.end();
  for (const ListedFile& entry : entries) {
    plan.total_bytes =
        plan.total_bytes && entry.size ? std::optional(*plan.total_bytes + *entry.size) : std::nullopt;
  }
  visitor.begin(plan);

  uint64_t bytes_before = 0;
  for (const ListedFile& entry : entries) {
    const InputName name{printable_path(entry.path), location_of(entry)};
    if (entry.verdict == ListedFile::Verdict::skip) {
      visitor.skipped(name.path, entry.reason);
    } else if (entry.verdict == ListedFile::Verdict::refuse) {
      visitor.refused(name.path, entry.reason);
    } else {
      try {
        read(entry, name, bytes_before, options, visitor);
      } catch (const InputError& error) {
        visitor.failed(name.path, error);
      }
    }
    bytes_before += entry.size.value_or(0);
  }
}

}  // namespace ballpark
