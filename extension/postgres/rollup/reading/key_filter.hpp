#pragma once

#include "server/select.hpp"

// A reader's conditions, so far as a roll-up may test them itself to find the groups that are asked for. It
// runs them with its owner's rights, so they may call only immutable functions that are written in C.
// Whatever reads no key, such as `current_date - 7`, is worked out by the reader, and passed as a parameter.

namespace ballpark::postgres {

struct KeyFilter {
  // Column n is the nth key, and parameter n is the nth of `parameters`.
  List* quals = NIL;
  List* parameters = NIL;

  // `key_number` gives the number of the key that a node stands for, or 0. False if the condition cannot be
  // used, and then nothing is added.
  bool try_add(Node* qual, Callback<int(Node*)> key_number);
};

// The conditions, with constants in place of their parameters.
List* bind_key_filter(List* quals, std::span<const NullableDatum> values);

// Those of them that could raise an error for some key.
List* quals_that_may_raise(List* quals);

// Tests rows that begin with the keys.
class KeyTest {
 public:
  KeyTest(List* quals, TupleDesc tupdesc);

  bool passes(Row row);
  void close();

 private:
  // Null if there are no conditions.
  EState* estate_ = nullptr;
  ExprState* quals_ = nullptr;
};

}  // namespace ballpark::postgres
