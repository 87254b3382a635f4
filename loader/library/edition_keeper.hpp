#pragma once

#include <map>
#include <optional>
#include <string>
#include <vector>

#include "database/database.hpp"
#include "editions/edition_index.hpp"

namespace ballpark {

// Why a book is not kept.
struct Rival {
  std::string path;           // of the edition that is
  bool outranks_by_its_form;  // it is plain text, and the book a document
};

// Decides, during one load, which editions of a book the database keeps.
class EditionKeeper {
 public:
  struct Removed {
    std::string content_hash;
    std::string path;
    Rival rival;
  };

  struct Settlement {
    std::vector<Removed> removed;
    std::vector<std::vector<std::string>> groups;  // the paths of each book that stays in several editions
  };

  // Without `keep_only_best`, only a document gives way, and only to a plain text.
  EditionKeeper(Database& database, TokenOptions token_options, bool keep_only_best);

  // Reads the book, unless its content is known.
  Edition identify(BookReader& reader, const std::string& encoding);
  // True if the book gives way to none, and the tokens that load it can identify it too.
  bool can_identify_later(Input& input, const ReadOptions& reading) const;
  // If not, rival_of() finds none, and does not use the database.
  bool may_have_rival(const Edition& edition) const { return !rivals_in_index(edition).empty(); }
  // What makes it pointless to load this book, which is new to the database.
  std::optional<Rival> rival_of(const Edition& edition, const std::string& path);
  void note_loaded(Edition edition);

  // A better edition may come after a worse one, so the last word is spoken when all are loaded.
  Settlement settle();

 private:
  struct Shelved {
    int64_t id;
    std::string path;
  };
  // The books that have rows in this unit, by content hash. Those that share one are kept duplicates.
  using Shelf = std::map<std::string, std::vector<Shelved>>;
  using Group = std::vector<const Edition*>;

  bool yields(const Edition& edition, const Edition& other) const;
  Group rivals_in_index(const Edition& edition) const;
  std::vector<Group> groups_on(const Shelf& shelf) const;

  Database& database_;
  TokenOptions token_options_;
  bool has_default_tokens_;
  bool keep_only_best_;
  EditionIndex index_;
  std::map<std::string, bool> loaded_;  // by content hash: whether the edition has yet to be stored
};

}  // namespace ballpark
