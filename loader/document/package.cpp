#include "document/package.hpp"

#include <fmt/core.h>

#include <filesystem>

#include "input/archive.hpp"
#include "input/ascii.hpp"
#include "input/file_name.hpp"
#include "input/input_name.hpp"
#include "input/number.hpp"
#include "text/decoder.hpp"
#include "text/icu.hpp"
#include "text/metadata.hpp"

namespace ballpark {
namespace {

std::string key_of(const std::filesystem::path& name) {
  return ascii::lowered(to_nfc(name.lexically_normal().relative_path().native()));
}

class PartSource final : public Source {
 public:
  PartSource(File& file, uint64_t size) : file_(file), left_(size) {}

  std::string_view next() override {
    const std::string_view piece = left_ == 0 ? "" : file_.next().substr(0, left_);
    left_ -= piece.size();
    return piece;
  }

 private:
  File& file_;
  uint64_t left_;
};

class EntryCollector final : public MarkupHandler {
 public:
  void open(const Element& element) override {
    open_.push_back(entries.size());
    entries.push_back({element});
  }
  void close() override { open_.pop_back(); }
  void text(std::string_view utf8) override {
    if (open_.empty()) return;
    std::string& text = entries[open_.back()].text;
    if (text.size() <= Metadata::max_field_size) text += utf8;
  }

  std::vector<Package::Entry> entries;

 private:
  std::vector<size_t> open_;
};

}  // namespace

Package::Package(File& archive, ExpansionBudget& budget) {
  ArchiveReader reader(archive, Packing::archive, &archive);
  uint64_t end = 0;
  while (const auto member = reader.next_member()) {
    budget.spend(sniff_size + member->name.size());
    if (member->is_encrypted) throw InputError("it is encrypted with a password");
    if (member->is_link || is_media_name(member->name)) continue;
    const uint64_t start = end;
    MeteredSource bytes(reader, budget);
    for (auto piece = bytes.next(); !piece.empty(); piece = bytes.next()) {
      unpacked_->append(piece);
      end += piece.size();
    }
    parts_.emplace(key_of(member->name), Extent{start, end - start});
  }
}

bool Package::has(const std::string& name) const { return parts_.contains(key_of(name)); }

std::unique_ptr<Source> Package::open(const std::string& name) {
  if (!has(name)) throw InputError("the part is missing");
  const Extent& part = parts_.at(key_of(name));
  unpacked_->seek(part.offset);
  return std::make_unique<PartSource>(*unpacked_, part.size);
}

std::vector<Package::Entry> Package::entries_of(const std::string& name) {
  if (!has(name)) return {};
  if (parts_.at(key_of(name)).size > max_description_size) {
    throw InputError(fmt::format("{} is larger than the limit of {} MiB", printable_path(name),
                                 max_description_size >> 20U));
  }
  EntryCollector collector;
  in_part(name, [&] {
    const std::unique_ptr<Source> bytes = open(name);
    Decoder decoder(*bytes, "");
    parse_markup(decoder, Syntax::xml, collector);
  });
  return std::move(collector.entries);
}

void in_part(const std::string& name, const std::function<void()>& read) {
  try {
    read();
  } catch (const NotText&) {
    throw;
  } catch (const ExpansionError&) {
    throw;
  } catch (const InputError& error) {
    throw InputError(fmt::format("{}: {}", printable_path(name), error.what()));
  }
}

std::string linked_part(const std::string& from, std::string_view link) {
  link = link.substr(0, link.find('#'));
  std::string decoded;
  for (size_t at = 0; at < link.size(); ++at) {
    const auto escaped = link[at] == '%' ? parse_number<uint8_t>(link.substr(at + 1, 2), 16) : std::nullopt;
    decoded += escaped ? static_cast<char>(*escaped) : link[at];
    at += escaped ? 2 : 0;
  }
  return (std::filesystem::path(from).parent_path() / decoded).lexically_normal();
}

}  // namespace ballpark
