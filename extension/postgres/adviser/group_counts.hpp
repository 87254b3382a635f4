#pragma once

#include <bitset>

// After the C++ headers.
#include "server/trees.hpp"

// How many groups a table has by each of many sets of keys. One pass hashes each key of each row once, and
// keeps a HyperLogLog for each set.

namespace ballpark::postgres {

inline constexpr size_t most_keys_of_a_table = 256;
using KeySet = std::bitset<most_keys_of_a_table>;

class GroupCounts {
 public:
  // The table must be locked. It is read with the reader's rights.
  GroupCounts(Oid relid, Oid reader) : relid_(relid), reader_(reader) {}

  // Numbers the keys. Nothing if the table has too many.
  std::optional<KeySet> set_of(List* keys);
  // The first pass also works these out, to see whether a row makes one fail.
  void try_on_rows(List* expressions);

  // The next pass counts every set that is wanted, and as many of the others that were guessed as is cheap.
  void want(const KeySet& keys);
  int wanted_count() const { return list_length(wanted_); }
  bool is_wanted(const KeySet& keys) const { return find(wanted_, keys) != nullptr; }
  bool is_any_guessed() const { return guessed_ != NIL; }
  void count();

  // These need a pass to have been made.
  double rows() const { return rows_; }
  // For a set that has not been counted it guesses the most that the counted ones allow.
  double groups(const KeySet& keys);
  // The mean of its values' bytes.
  double width_of(Node* key) const;
  // The error that it raised for a row, or null.
  const char* failure_of(Node* expr) const;

 private:
  struct Term;
  struct Count {
    KeySet keys;
    double groups;
  };

  Term* find_term(Node* expr) const;
  static const Count* find(List* counts, const KeySet& keys);
  double guess(const KeySet& keys) const;
  void note_guess(const Count& guess);
  void scan(List* terms, List* counts, Term*& current);

  Oid relid_;
  Oid reader_;
  // Both are of Term. The nth key is bit n of a KeySet.
  List* keys_ = NIL;
  List* others_ = NIL;
  // Each is of Count.
  List* counted_ = NIL;
  List* wanted_ = NIL;
  List* guessed_ = NIL;
  double rows_ = 0;
};

// Runs a query that the adviser wrote, with the current role's rights.
void run_own_select(const char* sql, Callback<void(TupleTableSlot*)> take);

}  // namespace ballpark::postgres
