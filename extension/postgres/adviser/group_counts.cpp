#include "ballpark/hll.hpp"

// After the C++ headers.
#include "adviser/group_counts.hpp"

#include "server/identity.hpp"
#include "server/select.hpp"
#include "server/subtransaction.hpp"

extern "C" {
#include <jit/jit.h>
#include <rewrite/rewriteHandler.h>
#include <tcop/tcopprot.h>
#include <utils/datum.h>
}

namespace ballpark::postgres {
namespace {

// An error of 1.6%, in 4 kB.
constexpr int counting_precision = 12;
// Counting these takes about as long as reading the row.
constexpr int most_guesses_counted = 48;

// The sketch of one set of keys, during a pass.
struct SetSketch {
  Hll* sketch;
  std::span<const uint64*> hashes;

  void add_row() const {
    uint64 sum = 0;
    for (const uint64* const hash : hashes) sum += *hash;
    sketch->try_add_hash(scramble(sum));
  }
};

}  // namespace

struct GroupCounts::Term {
  Node* expr;
  // 0 for what is no key. Two keys with the same values must not cancel out or change places.
  uint64 seed;
  const char* failure = nullptr;
  double width = 0;

  // These last for a pass.
  ExprState* state = nullptr;
  TypeCacheEntry* type = nullptr;
  uint64 hash = 0;
  double bytes = 0;

  void take_row(ExprContext* row) {
    bool is_null = false;
    const Datum value = ExecEvalExpr(state, row, &is_null);
    hash = 0;
    if (is_null || seed == 0) return;
    hash = scramble(seed +
                    DatumGetUInt64(FunctionCall2Coll(&type->hash_extended_proc_finfo, collation, value, 0)));
    bytes += static_cast<double>(type->typlen > 0 ? static_cast<Size>(type->typlen)
                                                  : datumGetSize(value, false, type->typlen));
  }
  Oid collation = exprCollation(expr);
};

void run_own_select(const char* sql, Callback<void(TupleTableSlot*)> take) {
  PlannedStmt* const plan =
      pg_plan_query(node_as<Query>(linitial(QueryRewrite(parse_one_select(sql)))), sql, 0, nullptr);
  plan->jitFlags = PGJIT_NONE;
  run_to_end(plan, take);
}

GroupCounts::Term* GroupCounts::find_term(Node* expr) const {
  for (List* const terms : {keys_, others_}) {
    for (Term* const term : Each<Term*>(terms)) {
      if (equal(term->expr, expr)) return term;
    }
  }
  return nullptr;
}

std::optional<KeySet> GroupCounts::set_of(List* keys) {
  KeySet set;
  for (Node* const key : Each<Node*>(keys)) {
    int index = 0;
    while (index < list_length(keys_) && !equal(static_cast<Term*>(list_nth(keys_, index))->expr, key))
      ++index;
    if (index == most_keys_of_a_table) return {};
    if (index == list_length(keys_)) {
      keys_ = lappend(keys_, new_object<Term>(Term{key, scramble(static_cast<uint64>(index) + 1)}));
      want(KeySet().set(static_cast<size_t>(index)));
    }
    set.set(static_cast<size_t>(index));
  }
  return set;
}

void GroupCounts::try_on_rows(List* expressions) {
  for (Node* const expr : Each<Node*>(expressions)) {
    if (!IsA(expr, Var) && !IsA(expr, Const) && find_term(expr) == nullptr)
      others_ = lappend(others_, new_object<Term>(Term{expr, 0}));
  }
}

const GroupCounts::Count* GroupCounts::find(List* counts, const KeySet& keys) {
  for (const Count* const count : Each<Count*>(counts)) {
    if (count->keys == keys) return count;
  }
  return nullptr;
}

void GroupCounts::want(const KeySet& keys) {
  if (find(counted_, keys) == nullptr && find(wanted_, keys) == nullptr)
    wanted_ = lappend(wanted_, new_object<Count>(Count{keys, 0}));
}

// `current` is left at the term that raises an error.
void GroupCounts::scan(List* terms, List* counts, Term*& current) {
  const char* columns = "";
  List* attnums = NIL;
  for (Term* const term : Each<Term*>(terms)) {
    Node* const over_columns = mutate_tree(term->expr, [&](Node* node) -> Node* {
      if (!IsA(node, Var)) return nullptr;
      const AttrNumber attnum = node_as<Var>(node)->varattno;
      int place = 0;
      while (place < list_length(attnums) && list_nth_int(attnums, place) != attnum) ++place;
      if (place == list_length(attnums)) {
        attnums = lappend_int(attnums, attnum);
        columns = after_comma(columns, quote_identifier(get_attname(relid_, attnum, false)));
      }
      return make_var(place + 1, exprType(node), exprTypmod(node), exprCollation(node));
    });
    fix_opfuncids(over_columns);
    current = term;
    term->state = ExecInitExpr(node_as<Expr>(over_columns), nullptr);
    term->type = lookup_type_cache(exprType(term->expr), TYPECACHE_HASH_EXTENDED_PROC_FINFO);
    term->bytes = 0;
  }
  current = nullptr;

  const std::span<SetSketch> sketches = new_array<SetSketch>(list_length(counts));
  SetSketch* next = sketches.data();
  for (const Count* const count : Each<Count*>(counts)) {
    next->sketch = guarded("rollup_advise", [](Host& host) {
      return Hll::create(host, counting_precision)->as_dense(host, counting_precision).release();
    });
    next->hashes = new_array<const uint64*>(static_cast<int>(count->keys.count()));
    const uint64** hash = next++->hashes.data();
    for (int index = 0; index < list_length(keys_); ++index) {
      if (count->keys[static_cast<size_t>(index)])
        *hash++ = &static_cast<Term*>(list_nth(keys_, index))->hash;
    }
  }

  ExprContext* const row = CreateStandaloneExprContext();
  rows_ = 0;
  run_own_select(psprintf("SELECT %s FROM %s", columns, qualified_name(relid_)), [&](TupleTableSlot* slot) {
    ResetExprContext(row);
    MemoryContext old_context = MemoryContextSwitchTo(row->ecxt_per_tuple_memory);
    row->ecxt_scantuple = slot;
    for (Term* const term : Each<Term*>(terms)) (current = term)->take_row(row);
    current = nullptr;
    MemoryContextSwitchTo(old_context);
    for (const SetSketch& sketch : sketches) sketch.add_row();
    ++rows_;
  });

  for (Term* const term : Each<Term*>(terms)) term->width = term->bytes / std::max(rows_, 1.0);
  next = sketches.data();
  for (Count* const count : Each<Count*>(counts)) {
    const int64 estimate = guarded("rollup_advise", [&](Host& /*host*/) { return next->sketch->estimate(); });
    count->groups = std::max(std::min(static_cast<double>(estimate), rows_), 1.0);
    ++next;
  }
}

void GroupCounts::count() {
  for (const Count* const guess : Each<Count*>(std::exchange(guessed_, NIL))) want(guess->keys);
  KeySet used;
  for (const Count* const count : Each<Count*>(wanted_)) used |= count->keys;
  List* terms = counted_ == NIL ? list_copy(others_) : NIL;
  for (int index = 0; index < list_length(keys_); ++index) {
    Term* const key = static_cast<Term*>(list_nth(keys_, index));
    if (used[static_cast<size_t>(index)] && key->failure == nullptr) terms = lappend(terms, key);
  }
  for (;;) {
    Term* current = nullptr;
    ErrorData* const error = error_of_trial([&] { run_as(reader_, [&] { scan(terms, wanted_, current); }); });
    if (error == nullptr) break;
    if (current == nullptr) ReThrowError(error);
    current->failure = error->message;
    terms = list_delete_ptr(terms, current);
  }
  counted_ = list_concat(counted_, std::exchange(wanted_, NIL));
}

double GroupCounts::guess(const KeySet& keys) const {
  std::array<double, most_keys_of_a_table> values{};
  for (size_t index = 0; index < values.size(); ++index) {
    if (keys[index]) values[index] = find(counted_, KeySet().set(index))->groups;
  }
  double most = rows_;
  for (const Count* const known : Each<Count*>(counted_)) {
    const KeySet missing = keys & ~known->keys;
    double groups = known->groups;
    for (size_t index = 0; index < static_cast<size_t>(list_length(keys_)) && groups < most; ++index) {
      if (missing[index]) groups *= values[index];
    }
    most = std::min(most, groups);
  }
  return most;
}

// It keeps the lowest, which are the likeliest to be of use.
void GroupCounts::note_guess(const Count& guess) {
  if (find(guessed_, guess.keys) != nullptr) return;
  if (list_length(guessed_) < most_guesses_counted) {
    guessed_ = lappend(guessed_, new_object<Count>(guess));
    return;
  }
  auto* highest = static_cast<Count*>(linitial(guessed_));
  for (Count* const other : Each<Count*>(guessed_))
    highest = other->groups > highest->groups ? other : highest;
  if (guess.groups < highest->groups) *highest = guess;
}

double GroupCounts::groups(const KeySet& keys) {
  if (const Count* const known = find(counted_, keys)) return known->groups;
  const Count guessed{keys, guess(keys)};
  note_guess(guessed);
  return guessed.groups;
}

double GroupCounts::width_of(Node* key) const { return find_term(key)->width; }

const char* GroupCounts::failure_of(Node* expr) const {
  const Term* const term = find_term(expr);
  return term == nullptr ? nullptr : term->failure;
}

}  // namespace ballpark::postgres
