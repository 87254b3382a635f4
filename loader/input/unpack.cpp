#include "input/unpack.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <filesystem>
#include <map>

#include "input/archive.hpp"
#include "input/file_name.hpp"
#include "input/gzip.hpp"
#include "input/record_signs.hpp"
#include "input/sniff.hpp"

namespace ballpark {
namespace {

void drain(Source& source) {
  while (!source.next().empty()) {
  }
}

bool is_hidden(const std::filesystem::path& member) {
  return std::any_of(member.begin(), member.end(),
                     [](const std::filesystem::path& part) { return is_hidden_name(part.native()); });
}

std::optional<std::string_view> non_text(const InputName& name, std::string_view head, Packing packing,
                                         bool is_trusted) {
  if (is_trusted && packing != Packing::archive) return std::nullopt;
  if (const auto kind = non_text_by_name(name.path)) return kind;
  return packing == Packing::none ? non_text_by_content(head) : zipped_document(head);
}

class Unpacker {
 public:
  Unpacker(Origin& origin, const WalkOptions& options, InputVisitor& visitor)
      : origin_(origin), options_(options), visitor_(visitor) {}

  void visit(Source& source, const InputName& name, int layers, Standing standing) {
    Lookahead bytes(source);
    const std::string_view head = bytes.peek(sniff_size);
    const Packing packing = packing_of(head);
    if (!standing.is_included && (packing == Packing::none || non_text(name, head, packing, false))) return;
    if (packing != Packing::none && layers == max_packing_layers) {
      throw InputError(
          fmt::format("archives and compression are nested more than {} deep", max_packing_layers));
    }
    const Form form = options_.read_documents ? form_of(name.path, head) : Form::plain;
    if (const auto kind =
            form == Form::plain ? non_text(name, head, packing, standing.is_trusted) : std::nullopt) {
      visitor_.skipped(name.path, std::string(*kind));
    } else if (packing == Packing::none || form != Form::plain) {
      const bool may_mislead = standing.is_trusted && form == Form::plain && !head.empty();
      Input input(name, form, bytes, origin_, layers == 0,
                  {may_mislead ? non_text_by_content(head).value_or("") : "",
                   form == Form::plain && looks_like_records(name.path, head)});
      visitor_.text(input);
    } else if (packing == Packing::archive) {
      visit_archive(bytes, name, layers, standing.is_included);
    } else if (packing == Packing::gzip) {
      GzipSource expanded(bytes);
      visit_layer(expanded, name, layers, standing);
    } else if (ArchiveReader expanded(bytes, packing); expanded.next_member()) {
      visit_layer(expanded, name, layers, standing);
    } else {
      MemorySource nothing({});
      visit_layer(nothing, name, layers, standing);
    }
  }

 private:
  void visit_layer(Source& expanded, const InputName& name, int layers_around, Standing standing) {
    MeteredSource metered(expanded, origin_.budget);
    visit(metered, name, layers_around + 1, standing);
  }

  void visit_archive(Lookahead& bytes, const InputName& name, int layers, bool is_included) {
    File* const whole = layers == 0 && origin_.file.size() ? &origin_.file : nullptr;
    // A 7z archive has its table of contents at the end, and cannot be read without it.
    const bool needs_copy = whole == nullptr && bytes.peek(sniff_size).starts_with(seven_zip_signature);
    const std::unique_ptr<File> copy = needs_copy ? File::copy_of(bytes) : nullptr;
    ArchiveReader archive(bytes, Packing::archive, copy ? copy.get() : whole);
    visit_members(archive, name, layers, is_included);
    // The checksum of the compression around an archive comes after the archive's end.
    if (layers > 0) drain(bytes);
  }

  // None if --exclude names the member, or a folder that it lies in.
  std::optional<Standing> standing_of(const std::filesystem::path& member, InputName name,
                                      bool is_included) const {
    for (const std::filesystem::path& part : member) {
      name = name.member(part.native());
      if (options_.patterns.excludes(name.path)) return std::nullopt;
      is_included = is_included || options_.patterns.includes(name.path);
    }
    return Standing{.is_included = is_included};
  }

  void visit_members(ArchiveReader& archive, const InputName& archive_name, int layers, bool is_included) {
    std::map<std::string, int> times_seen;
    while (const auto member = archive.next_member()) {
      // Charging for a member's buffers also bounds the number of members.
      origin_.budget.spend(sniff_size + member->name.size());
      const std::filesystem::path path =
          std::filesystem::path(member->name).lexically_normal().relative_path();
      // An archive may hold two members of one name, and neither may replace the other.
      const int occurrence = ++times_seen[path.native()];
      const InputName name = archive_name.member(
          occurrence == 1 ? path.native() : fmt::format("{} ({})", path.native(), occurrence));
      const std::optional<Standing> standing = standing_of(path, archive_name, is_included);
      if (!standing) continue;
      if (member->is_link || is_hidden(path)) {
        if (standing->is_included) {
          visitor_.skipped(name.path,
                           std::string(member->is_link ? "a link inside an archive" : hidden_reason));
        }
        continue;
      }
      try {
        visit_layer(archive, name, layers, *standing);
      } catch (const ExpansionError&) {
        throw;
      } catch (const InputError& error) {
        visitor_.failed(name.path, error);
      }
    }
  }

  Origin& origin_;
  const WalkOptions& options_;
  InputVisitor& visitor_;
};

}  // namespace

void visit_file(Origin& origin, const InputName& name, Standing standing, const WalkOptions& options,
                InputVisitor& visitor) {
  Unpacker(origin, options, visitor).visit(origin.file, name, 0, standing);
}

}  // namespace ballpark
