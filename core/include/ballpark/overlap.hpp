#pragma once

#include "ballpark/hll.hpp"

namespace ballpark {

// How the values of two sets divide.
struct Overlap {
  double only_first;
  double only_second;
  double both;

  int64_t intersection() const;
  int64_t difference() const;
  // 0 for two empty sets.
  double jaccard() const;
};

// Exact if both sketches are; otherwise Ertl's joint maximum-likelihood estimate (arXiv 1702.01284).
Overlap overlap(Host& host, const Hll& first, const Hll& second);

}  // namespace ballpark
