#include "library/edition_keeper.hpp"

#include <algorithm>
#include <set>

#include "library/edition_table.hpp"
#include "library/removal.hpp"

namespace ballpark {
namespace {

constexpr const char* books_in_unit =
    "SELECT content_hash, book_id, path FROM books JOIN book_sketches USING (book_id) WHERE unit = $1";

bool is_better(const Edition* edition, const Edition* other) { return edition->is_better_than(*other); }

bool yields_by_form(const Edition& edition, const Edition& other) {
  return edition.is_document && !other.is_document;
}

}  // namespace

EditionKeeper::EditionKeeper(Database& database, TokenOptions token_options, bool keep_only_best)
    : database_(database),
      token_options_(std::move(token_options)),
      has_default_tokens_(token_options_.description() == TokenOptions().description()),
      keep_only_best_(keep_only_best),
      index_(read_editions(database)) {}

// Phrases are of the default tokens, so that they serve for any unit. A stored vocabulary is of the table's.
Edition EditionKeeper::identify(BookReader& reader, const std::string& encoding) {
  const std::string& hash = reader.input().content_hash();
  const Edition* const known = index_.find(hash);
  if (known != nullptr && encoding.empty() && !index_.needs_vocabulary()) return *known;

  const auto surveyed = [&](const TokenOptions& tokens) {
    reader.start({.encoding = encoding, .skip_long_words = true}, tokens);
    return Survey(index_.needs_vocabulary() ? Survey::Depth::vocabulary : Survey::Depth::phrases)
        .add_all(reader)
        .edition_of(reader, hash);
  };
  Edition edition = surveyed({});
  if (index_.needs_vocabulary() && token_options_.unit == Unit::words && !has_default_tokens_) {
    edition.vocabulary = surveyed(token_options_).vocabulary;
  }
  return edition;
}

bool EditionKeeper::can_identify_later(Input& input, const ReadOptions& reading) const {
  return input.form() == Form::plain && !keep_only_best_ && has_default_tokens_ &&
         !reading.keep_boilerplate && !index_.needs_vocabulary() &&
         index_.find(input.content_hash()) == nullptr;
}

bool EditionKeeper::yields(const Edition& edition, const Edition& other) const {
  return keep_only_best_ ? !edition.is_better_than(other) : yields_by_form(edition, other);
}

EditionKeeper::Group EditionKeeper::rivals_in_index(const Edition& edition) const {
  if (!keep_only_best_ && !edition.is_document) return {};
  Group rivals = index_.editions_of(edition);
  std::erase_if(rivals, [&](const Edition* other) { return !yields(edition, *other); });
  return rivals;
}

std::optional<Rival> EditionKeeper::rival_of(const Edition& edition, const std::string& path) {
  Group rivals = rivals_in_index(edition);
  if (rivals.empty() ||
      !database_.query("SELECT 1 FROM books WHERE path = $1 OR content_hash = $2", {path, edition.key})
           .empty()) {
    return std::nullopt;
  }
  std::ranges::stable_sort(rivals, is_better);
  for (const Edition* const other : rivals) {
    const std::vector<Row> rows = database_.query(std::string(books_in_unit) + " AND content_hash = $2",
                                                  {name_of(token_options_.unit), other->key});
    if (!rows.empty()) return Rival{rows[0][2].text(), yields_by_form(edition, *other)};
  }
  return std::nullopt;
}

void EditionKeeper::note_loaded(Edition edition) {
  const Edition* const known = index_.find(edition.key);
  const bool is_news = known == nullptr || known->phrases != edition.phrases;
  loaded_[edition.key] |= is_news;
  if (is_news || index_.needs_vocabulary()) index_.add(std::move(edition));
}

// Each group holds a book of this load, and is in the order of its books' ids.
std::vector<EditionKeeper::Group> EditionKeeper::groups_on(const Shelf& shelf) const {
  std::vector<Group> groups;
  std::set<std::string> grouped;
  for (const auto& [hash, is_news] : loaded_) {
    if (!shelf.contains(hash) || !grouped.insert(hash).second) continue;
    Group group{index_.find(hash)};
    for (size_t next = 0; next < group.size(); ++next) {
      for (const Edition* const other : index_.editions_of(*group[next])) {
        if (shelf.contains(other->key) && grouped.insert(other->key).second) group.push_back(other);
      }
    }
    std::ranges::sort(group, {}, [&](const Edition* edition) { return shelf.at(edition->key)[0].id; });
    if (group.size() > 1) groups.push_back(std::move(group));
  }
  std::ranges::sort(groups, {}, [&](const Group& group) { return shelf.at(group.front()->key)[0].id; });
  return groups;
}

EditionKeeper::Settlement EditionKeeper::settle() {
  if (loaded_.empty()) return {};
  Transaction transaction(database_, Access::write);
  Shelf shelf;
  database_.for_each_row(books_in_unit, {name_of(token_options_.unit)}, [&](const Row& row) {
    if (index_.find(row[0].text()) != nullptr)
      shelf[row[0].text()].push_back({row[1].integer(), row[2].text()});
  });

  Settlement settlement;
  std::vector<int64_t> leaving;
  for (const Group& group : groups_on(shelf)) {
    const Edition& best = **std::ranges::min_element(group, is_better);
    std::vector<std::string> staying;
    for (const Edition* const edition : group) {
      const std::vector<Shelved>& copies = shelf.at(edition->key);
      const Shelved& book = copies.front();
      if (edition != &best && yields(*edition, best) && (keep_only_best_ || loaded_.contains(edition->key))) {
        for (const Shelved& copy : copies) leaving.push_back(copy.id);
        settlement.removed.push_back(
            {edition->key, book.path, {shelf.at(best.key)[0].path, yields_by_form(*edition, best)}});
      } else {
        staying.push_back(book.path);
      }
    }
    if (staying.size() > 1) settlement.groups.push_back(std::move(staying));
  }
  remove_books(database_, leaving, {&table_of(token_options_.unit), 1});

  Group news;
  for (const auto& [hash, is_news] : loaded_) {
    if (is_news) news.push_back(index_.find(hash));
  }
  write_editions(database_, news);
  transaction.commit();
  return settlement;
}

}  // namespace ballpark
