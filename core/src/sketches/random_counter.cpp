// | base or probability: 8 | level: 8 | wait: 8 | generator: 8 | seeded: 1 |
//
// With the generator stored, adding to a stored counter and merging two are pure functions of their bytes.

#include "ballpark/random_counter.hpp"

#include "format/wire.hpp"
#include "sketches/statistics.hpp"

namespace ballpark {
namespace {

constexpr uint64_t golden_ratio = 0x9e3779b97f4a7c15;
constexpr uint64_t max_level = std::numeric_limits<int64_t>::max();

// A merge takes a step for each level of the lower side; only a base within 1e-8 of 1 can get this far.
constexpr uint64_t most_merge_steps = uint64_t{1} << 31U;

// That an event raises a Morris counter from `level`.
double chance_at(uint64_t level, double base) {
#ifdef __MINGW32__
  // MinGW's pow squares its way to a whole exponent, and ends thousands of last places away from glibc's.
  return static_cast<double>(std::exp2(-static_cast<long double>(level) * log2l(base)));
#else
  return std::pow(base, -static_cast<double>(level));
#endif
}

// The events that a Morris counter takes to reach `level` are a sum of geometric waits. Gives the quantile
// `z` deviations out, from the gamma distribution of the same mean and variance (Wilson and Hilferty).
double events_to_reach(double level, double base, double z) {
  const double growth = std::expm1(level * std::log(base));
  const double mean = growth / (base - 1);
  const double relative_variance = std::max((growth + 2) / (base + 1) - 1, 0.0) / mean;
  if (!std::isfinite(relative_variance)) return mean;
  const double root = 1 - relative_variance / 9 + z * std::sqrt(relative_variance) / 3;
  return mean * std::pow(std::max(root, 0.0), 3);
}

}  // namespace

template <class Rule>
Owned<Rule> RandomCounter<Rule>::create_with(Host& host, double parameter, std::optional<int64_t> seed) {
  auto counter = allocate_sketch<Rule>(host, 0);
  counter->parameter_ = parameter;
  counter->seeded_ = seed.has_value();
  counter->generator_ =
      seed ? scramble(static_cast<uint64_t>(*seed) + golden_ratio) + host.stream() : host.entropy();
  return counter;
}

template <class Rule>
double RandomCounter<Rule>::draw_uniform() {
  generator_ += golden_ratio;
  return static_cast<double>((scramble(generator_) >> 11U) + 1) * 0x1p-53;
}

template <class Rule>
void RandomCounter<Rule>::draw_wait() {
  const double failures = std::log(draw_uniform()) / rule().log_chance_of_no_increment();
  wait_ = 1 + static_cast<uint64_t>(failures < 0x1p62 ? failures : 0x1p62);
}

template <class Rule>
void RandomCounter<Rule>::reach_increment(uint64_t hash) {
  if (seeded_) generator_ = scramble(generator_ ^ hash);
  if (empty()) {
    // The first wait could not be drawn before there was a value to stir in.
    draw_wait();
    if (try_skip()) return;
  }
  level_ = std::min(level_ + 1, max_level);
  draw_wait();
}

template <class Rule>
void RandomCounter<Rule>::add_repeatedly(const Key& key, uint64_t events) {
  const uint64_t hash = key.hash();
  while (events > 0 && events >= wait_) {
    events -= std::max<uint64_t>(wait_, 1);
    reach_increment(hash);
  }
  wait_ -= events;
}

template <class Rule>
template <class MergedLevel>
void RandomCounter<Rule>::merge_with(const RandomCounter& other, MergedLevel merged_level) {
  if (parameter_ != other.parameter_) {
    fail(Fault::mismatch, "cannot merge counters with ",
         Rule::own_kind == Kind::morris ? "bases " : "probabilities ", parameter_, " and ", other.parameter_);
  }
  if (other.empty()) return;
  generator_ = scramble(generator_) + scramble(other.generator_);
  seeded_ = seeded_ && other.seeded_;
  level_ = std::min(merged_level(std::min(level_, other.level_), std::max(level_, other.level_)), max_level);
  draw_wait();
}

template <class Rule>
Encoding RandomCounter<Rule>::write(Writer& out) const {
  out.fixed(parameter_);
  out.fixed(level_);
  out.fixed(wait_);
  out.fixed(generator_);
  out.fixed(static_cast<uint8_t>(seeded_));
  return Encoding::plain;
}

template <class Rule>
Owned<Rule> RandomCounter<Rule>::read(Host& host, Encoding encoding, Reader& in) {
  if (encoding != Encoding::plain) refuse_encoding(encoding);
  auto counter = Rule::create(host, in.fixed<double>(), 0);
  counter->level_ = in.fixed<uint64_t>();
  counter->wait_ = in.fixed<uint64_t>();
  counter->generator_ = in.fixed<uint64_t>();
  const auto seeded = in.fixed<uint8_t>();
  if (seeded > 1 || counter->level_ > max_level || (counter->empty() && counter->level_ != 0)) {
    refuse_bytes("its counter is in an impossible state");
  }
  counter->seeded_ = seeded == 1;
  return counter;
}

template class RandomCounter<MorrisCounter>;
template class RandomCounter<SampledCounter>;

Owned<MorrisCounter> MorrisCounter::create(Host& host, double base, std::optional<int64_t> seed) {
  return create_with(host, parameters::base.checked(base), seed);
}

Owned<MorrisCounter> MorrisCounter::start(Host& host, const Settings& settings) {
  return create(host, settings.get<double>(parameters::base).value_or(default_base),
                settings.get<int64_t>(parameters::seed));
}

void MorrisCounter::merge(Owned<MorrisCounter>& into, const MorrisCounter& other) {
  into->merge_with(other, [&](uint64_t lower, uint64_t level) {
    if (lower > most_merge_steps) {
      fail(Fault::limit, "cannot merge Morris counters above level ", most_merge_steps, "; raise base");
    }
    // The lower side's increment j stood for base^j events, so it raises the level with chance base^(j -
    // level).
    double chance = chance_at(level, other.base());
    CancellationPoll poll(into.host());
    for (uint64_t j = 0; j < lower && chance > 0; ++j, poll.step()) {
      if (into->draw_uniform() <= chance) {
        ++level;
      } else {
        chance *= other.base();
      }
    }
    return level;
  });
}

double MorrisCounter::log_chance_of_no_increment() const { return std::log1p(-chance_at(level(), base())); }

double MorrisCounter::unrounded_estimate() const {
  return std::expm1(static_cast<double>(level()) * std::log(base())) / (base() - 1);
}

int64_t MorrisCounter::estimate() const { return to_count(unrounded_estimate()); }

double MorrisCounter::standard_error() const {
  return empty() ? 0 : std::sqrt((base() - 1) / 2 * (1 - 1 / std::max(unrounded_estimate(), 1.0)));
}

Interval MorrisCounter::interval(double confidence) const {
  const double z = normal_deviations(confidence);
  if (empty()) return {0, 0};
  // There were enough events to reach this level, and too few to reach the next.
  const auto k = static_cast<double>(level());
  return interval_around(estimate(), std::max(events_to_reach(k, base(), -z), k),
                         events_to_reach(k + 1, base(), z) - 1);
}

std::array<Property, 3> MorrisCounter::describe() const {
  return {{{"base", base()}, {"level", static_cast<int64_t>(level())}, {"standard_error", standard_error()}}};
}

Owned<SampledCounter> SampledCounter::create(Host& host, double probability, std::optional<int64_t> seed) {
  auto counter = create_with(host, parameters::probability.checked(probability), seed);
  counter->log_chance_of_no_increment_ = std::log1p(-probability);
  return counter;
}

Owned<SampledCounter> SampledCounter::start(Host& host, const Settings& settings) {
  return create(host, settings.get<double>(parameters::probability).value_or(0),
                settings.get<int64_t>(parameters::seed));
}

void SampledCounter::merge(Owned<SampledCounter>& into, const SampledCounter& other) {
  into->merge_with(other, std::plus<uint64_t>{});
}

int64_t SampledCounter::estimate() const { return to_count(unrounded_estimate()); }

}  // namespace ballpark
