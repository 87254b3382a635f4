#pragma once

#include "scan/batch.hpp"

namespace ballpark::postgres {

// A condition on one column that has a loop of its own: IS [NOT] NULL, a boolean column, or a comparison with
// a value that is the same for all rows. Numbers, dates and timestamps take any comparison, and text takes =
// and <>.
class Comparison {
 public:
  // Null for any other condition.
  static Comparison* of(Node* qual);

  int attribute_number() const { return attribute_number_; }

  // The rows for which the condition is true. The other operand is worked out in `context`.
  Rows keep(const Column& column, Rows rows, PerRow<uint16_t>& kept, ExprContext* context) const;

 private:
  static Comparison* of_operator(const OpExpr& call);
  Rows keep_ordered(const Column& column, Datum operand, Rows rows, PerRow<uint16_t>& kept) const;
  Rows keep_text(const Column& column, Datum operand, Rows rows, PerRow<uint16_t>& kept) const;

  enum class Test : uint8_t { is_null, is_true, order, text };

  Test test_ = Test::is_null;
  int attribute_number_ = 0;
  bool is_negated_ = false;
  // A B-tree strategy, with the column on the left.
  int strategy_ = 0;
  Oid column_type_ = InvalidOid;
  Oid operand_type_ = InvalidOid;
  Oid collation_ = InvalidOid;
  ExprState* operand_ = nullptr;
};

}  // namespace ballpark::postgres
