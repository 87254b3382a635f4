#include "document/package_formats.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <set>

#include "document/package.hpp"
#include "input/ascii.hpp"
#include "input/file_name.hpp"
#include "input/form.hpp"
#include "input/input_name.hpp"
#include "input/sniff.hpp"
#include "text/decoder.hpp"

namespace ballpark {
namespace {

using Entries = std::vector<Package::Entry>;

constexpr int max_embedding_depth = 4;
constexpr const char* epub_container = "META-INF/container.xml";
constexpr const char* word_relations = "_rels/.rels";
constexpr const char* odt_manifest = "META-INF/manifest.xml";

std::vector<Element> named(const Entries& entries, std::string_view name) {
  std::vector<Element> found;
  for (const Package::Entry& entry : entries) {
    if (entry.element.name == name) found.push_back(entry.element);
  }
  return found;
}

// All three formats use Dublin Core. In an ODT file, `creator` is whoever saved it last.
Metadata dublin_core(const Entries& entries) {
  const std::string_view author = named(entries, "initial-creator").empty() ? "creator" : "initial-creator";
  // EPUB 3 gives a role in an element of its own, and one person may have several.
  std::map<std::string, std::string> roles;
  for (const auto& [element, text] : entries) {
    if (element["property"] == "role") roles[std::string(element["refines"])] += " " + tidied(text);
  }
  const auto is_author = [&](const Element& person) {
    const auto given = roles.find(fmt::format("#{}", person["id"]));
    if (given != roles.end()) return ascii::is_among("aut", given->second);
    return !person.has("role") || person["role"] == "aut";
  };
  Metadata metadata;
  for (const auto& [element, text] : entries) {
    if (element.name == "title") metadata.add(&Metadata::title, text);
    if (element.name == "language") metadata.add(&Metadata::language, text);
    if (element.name == author && is_author(element)) metadata.add(&Metadata::author, text);
  }
  return metadata;
}

class PackageReader {
 public:
  PackageReader(File& archive, ExpansionBudget& budget, Extract& extract, int depth = 0)
      : package_(archive, budget), budget_(budget), extract_(extract), depth_(depth) {}

  void read() {
    if (package_.has(epub_container)) return read_epub();
    if (package_.has(word_relations)) return read_docx();
    if (package_.has(odt_manifest)) return read_odt();
    throw InputError("it lacks the parts of an EPUB, DOCX or ODT file");
  }

 private:
  void read_part(const std::string& name, const Dialect& dialect) {
    in_part(name, [&] { extract_markup(*package_.open(name), "", dialect, budget_, extract_); });
  }

  void read_epub() {
    const std::vector<Element> roots = named(package_.entries_of(epub_container), "rootfile");
    const std::string root = roots.empty() ? "" : linked_part("", roots.front()["full-path"]);
    const Entries description = package_.entries_of(root);
    const std::vector<Element> spine = named(description, "itemref");
    if (spine.empty()) throw InputError("the EPUB has no list of its chapters");
    extract_.metadata = dublin_core(description);

    std::map<std::string, Element, std::less<>> items;
    for (const Element& item : named(description, "item")) items.emplace(item["id"], item);
    // Fonts are often scrambled in a book that anyone may read, so only the chapters matter.
    std::set<std::string> encrypted;
    for (const Element& cipher : named(package_.entries_of("META-INF/encryption.xml"), "CipherReference")) {
      encrypted.insert(linked_part("", cipher["URI"]));
    }
    std::set<std::string> done;
    for (const Element& reference : spine) {
      const auto item = items.find(reference["idref"]);
      if (item == items.end()) {
        throw InputError(
            fmt::format("the EPUB lists a chapter '{}' that it lacks", printable_path(reference["idref"])));
      }
      const std::string chapter = linked_part(root, item->second["href"]);
      if (encrypted.contains(chapter)) throw InputError("it is encrypted (DRM)");
      if (!is_media_name(chapter) && done.insert(chapter).second) read_part(chapter, epub_chapter);
    }
  }

  // The parts that a file of relations gives for one purpose.
  std::vector<std::string> related(const std::string& relations, const std::string& from,
                                   std::string_view purpose) {
    std::vector<std::string> parts;
    for (const Element& relation : named(package_.entries_of(relations), "Relationship")) {
      if (relation["Type"].ends_with(purpose)) parts.push_back(linked_part(from, relation["Target"]));
    }
    return parts;
  }

  void read_docx() {
    const std::vector<std::string> documents = related(word_relations, "", "/officeDocument");
    if (documents.empty()) throw NotText("an office document");
    const std::string& document = documents.front();
    read_part(document, word_part);
    const std::string relations =
        linked_part(document, fmt::format("_rels/{}.rels", document.substr(document.rfind('/') + 1)));
    for (const std::string& part : related(relations, document, "/aFChunk")) {
      in_part(part, [&] { read_embedded(part); });
    }
    for (const std::string_view purpose : {"/diagramData", "/footnotes", "/endnotes"}) {
      for (const std::string& part : related(relations, document, purpose)) read_part(part, word_part);
    }
    if (depth_ > 0) return;
    for (const std::string& part : related(word_relations, "", "/core-properties")) {
      extract_.metadata = dublin_core(package_.entries_of(part));
    }
  }

  // An altChunk: a whole file, which Word merges into the document when it opens it.
  void read_embedded(const std::string& name) {
    const std::unique_ptr<Source> part = package_.open(name);
    MeteredSource metered(*part, budget_);
    Lookahead bytes(metered);
    const std::string_view head = bytes.peek(sniff_size);
    if (packing_of(head) == Packing::archive) {
      if (depth_ == max_embedding_depth) {
        throw InputError(fmt::format("documents are embedded more than {} deep", max_embedding_depth));
      }
      PackageReader(*File::copy_of(bytes), budget_, extract_, depth_ + 1).read();
    } else if (form_of(name, head) == Form::html) {
      extract_markup(bytes, "", epub_chapter, budget_, extract_);
    } else if (non_text_by_name(name) || non_text_by_content(head) || head.starts_with("MIME-Version")) {
      extract_.warnings.emplace_back("an embedded file that is not DOCX, HTML or plain text was left out",
                                     ": " + printable_path(name));
    } else {
      Decoder text(bytes, "");
      for (auto piece = text.next(); !piece.empty(); piece = text.next()) extract_.text->append(piece);
      extract_.text->append("\n\n");
    }
  }

  void read_odt() {
    const Entries manifest = package_.entries_of(odt_manifest);
    if (!named(manifest, "encryption-data").empty()) throw InputError("it is encrypted with a password");
    const auto is_text = [](const Element& entry) {
      return entry["full-path"] == "/" &&
             entry["media-type"].starts_with("application/vnd.oasis.opendocument.text");
    };
    if (std::ranges::none_of(named(manifest, "file-entry"), is_text)) throw NotText("an office document");
    read_part("content.xml", odt_content);
    extract_.metadata = dublin_core(package_.entries_of("meta.xml"));
  }

  Package package_;
  ExpansionBudget& budget_;
  Extract& extract_;
  int depth_;  // how many documents are around this one
};

}  // namespace

void extract_package(File& archive, ExpansionBudget& budget, Extract& extract) {
  PackageReader(archive, budget, extract).read();
}

}  // namespace ballpark
