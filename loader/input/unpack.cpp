#include "input/unpack.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <filesystem>
#include <map>

#include "input/archive.hpp"
#include "input/gzip.hpp"
#include "input/sniff.hpp"

namespace ballpark {
namespace {

// Ends the whole file, not only the member that was being read.
class ExpansionError : public InputError {
 public:
  using InputError::InputError;
};

class ExpansionBudget {
 public:
  explicit ExpansionBudget(const File& file) : file_(file) {}

  void spend(uint64_t bytes) {
    spent_ += bytes;
    if (spent_ > free_expansion_bytes + max_expansion_ratio * file_.size().value_or(file_.position())) {
      throw ExpansionError(
          fmt::format("it expands past the limit of {} MiB plus {} times its size; unpack it first",
                      free_expansion_bytes >> 20U, max_expansion_ratio));
    }
  }

 private:
  const File& file_;
  uint64_t spent_ = 0;
};

class MeteredSource final : public Source {
 public:
  MeteredSource(Source& source, ExpansionBudget& budget) : source_(source), budget_(budget) {}

  std::string_view next() override {
    const std::string_view piece = source_.next();
    budget_.spend(piece.size());
    return piece;
  }

 private:
  Source& source_;
  ExpansionBudget& budget_;
};

void drain(Source& source) {
  while (!source.next().empty()) {
  }
}

bool is_hidden(const std::filesystem::path& member) {
  return std::any_of(member.begin(), member.end(),
                     [](const std::filesystem::path& part) { return is_hidden_name(part.native()); });
}

class Unpacker {
 public:
  Unpacker(File& file, uint64_t bytes_before, InputVisitor& visitor)
      : file_(file), bytes_before_(bytes_before), visitor_(visitor), budget_(file) {}

  void visit(Source& source, const InputName& name, int layers, bool trusted) {
    Lookahead bytes(source);
    const std::string_view head = bytes.peek(sniff_size);
    const Packing packing = packing_of(head);
    if (const auto kind = non_text(name, head, packing, trusted)) {
      visitor_.skipped(name.path, std::string(*kind));
    } else if (packing == Packing::none) {
      Input input(name, bytes, file_, layers == 0, bytes_before_);
      visitor_.text(input);
    } else if (layers == max_packing_layers) {
      throw InputError(
          fmt::format("archives and compression are nested more than {} deep", max_packing_layers));
    } else if (packing == Packing::archive) {
      ArchiveReader archive(bytes, packing, layers == 0 && file_.size() ? &file_ : nullptr);
      visit_members(archive, name, layers);
      // The checksum of the compression around an archive comes after the archive's end.
      if (layers > 0) drain(bytes);
    } else if (packing == Packing::gzip) {
      GzipSource expanded(bytes);
      visit_layer(expanded, name, layers, trusted);
    } else if (ArchiveReader expanded(bytes, packing); expanded.next_member()) {
      visit_layer(expanded, name, layers, trusted);
    } else {
      MemorySource nothing({});
      visit_layer(nothing, name, layers, trusted);
    }
  }

 private:
  static std::optional<std::string_view> non_text(const InputName& name, std::string_view head,
                                                  Packing packing, bool trusted) {
    if (trusted && packing != Packing::archive) return std::nullopt;
    if (const auto kind = non_text_by_name(name.path)) return kind;
    return packing == Packing::none ? non_text_by_content(head) : zipped_document(head);
  }

  void visit_layer(Source& expanded, const InputName& name, int layers_around, bool trusted) {
    MeteredSource metered(expanded, budget_);
    visit(metered, name, layers_around + 1, trusted);
  }

  void visit_members(ArchiveReader& archive, const InputName& archive_name, int layers) {
    std::map<std::string, int> times_seen;
    while (const auto member = archive.next_member()) {
      // Charging for a member's buffers also bounds the number of members.
      budget_.spend(sniff_size + member->name.size());
      const std::filesystem::path path =
          std::filesystem::path(member->name).lexically_normal().relative_path();
      // An archive may hold two members of one name, and neither may replace the other.
      const int occurrence = ++times_seen[path.native()];
      const InputName name = archive_name.member(
          occurrence == 1 ? path.native() : fmt::format("{} ({})", path.native(), occurrence));
      if (member->is_link || is_hidden(path)) {
        visitor_.skipped(name.path,
                         std::string(member->is_link ? "a link inside an archive" : hidden_reason));
        continue;
      }
      try {
        visit_layer(archive, name, layers, false);
      } catch (const ExpansionError&) {
        throw;
      } catch (const InputError& error) {
        visitor_.refused(name.path, error.what());
      }
    }
  }

  File& file_;
  uint64_t bytes_before_;
  InputVisitor& visitor_;
  ExpansionBudget budget_;
};

}  // namespace

void visit_file(File& file, const InputName& name, bool trusted, uint64_t bytes_before,
                InputVisitor& visitor) {
  Unpacker(file, bytes_before, visitor).visit(file, name, 0, trusted);
}

}  // namespace ballpark
