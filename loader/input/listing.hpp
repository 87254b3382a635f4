#pragma once

#include <vector>

#include "input/walk.hpp"

namespace ballpark {

// What a walk finds on disk, before any of it is opened.
struct ListedFile {
  enum class Verdict : uint8_t { read, skip, refuse };

  std::string path;
  Verdict verdict = Verdict::read;
  std::string reason{};
  bool is_named = false;
  std::optional<uint64_t> size = 0;  // none for a pipe
  bool is_included = false;
  bool is_book_folder = false;
  std::string canonical{};  // if its folder's tells it, which saves a system call for each part of the path

  bool is_document() const { return is_book_folder || form_by_name(path) != Form::plain; }
};

// In the order given, and a folder's entries in bytewise order.
std::vector<ListedFile> list_files(std::span<const std::string> paths, const WalkOptions& options);

}  // namespace ballpark
