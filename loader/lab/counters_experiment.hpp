#pragma once

#include "lab/measures.hpp"

namespace ballpark {

enum class CounterMethod { exact, sampled, morris };

struct CounterChoice {
  CounterMethod method;
  double parameter;  // the probability or the base
};

struct CountersPlan {
  std::vector<CounterChoice> counters;
  int64_t top = 0;  // this many of the most frequent items get a counter each
  Trials trials;
};

// The counters of studies B and C.
std::vector<CounterChoice> studied_counters();

// The estimates of one count over all the trials.
struct CountTally {
  ItemCount truth;
  Spread estimates;
  Spread errors;      // relative, without their signs
  double theory = 0;  // what errors.mean() should be
};

// How far the items' estimates are from the truth when each is averaged over the first trials.
struct Convergence {
  int64_t trials = 0;
  Spread deviations;
  Spread errors;
  double theory = 0;  // what errors.mean() should be
  int64_t swaps = 0;
};

struct CounterResult {
  CounterChoice counter;
  Estimator estimator;
  std::vector<CountTally> items = {};
  std::vector<Convergence> convergence = {};
  CountTally total = {};   // one counter for the whole text
  Spread increments = {};  // of that counter

  // Enough for the highest level that any trial reached.
  int bits() const;
};

struct CountersRun {
  std::string text;
  std::vector<CounterResult> results;  // the exact counter, then each counter under each of its estimators
};

CountersRun try_counters(const Text& text, const CountersPlan& plan);

// The time that one counter takes to count this many events one at a time: the best of a few passes.
double seconds_to_count(const CounterChoice& counter, int64_t events);

}  // namespace ballpark
