#pragma once

#include "server/select.hpp"

namespace ballpark::postgres {

// The rows that a function in a FROM clause returns.
class ResultRows {
 public:
  // Raises unless the caller expects columns of these types.
  ResultRows(FunctionCallInfo fcinfo, std::span<const Oid> types);

  void add(Row row) { tuplestore_putvalues(result_->setResult, result_->setDesc, row.values, row.nulls); }

 private:
  ReturnSetInfo* result_;
};

}  // namespace ballpark::postgres
