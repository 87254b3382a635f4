#include "sketches/joint_likelihood.hpp"

#include <cmath>

namespace ballpark {
namespace {

// The moves that trade one part for another follow the ridges along which a set's size is fixed.
constexpr std::array<Overlap, 6> moves{
    {{1, 0, 0}, {0, 1, 0}, {0, 0, 1}, {-1, 0, 1}, {0, -1, 1}, {-1, -1, 1}}};

Overlap moved(const Overlap& parts, const Overlap& move, double length) {
  return {std::max(parts.only_first + length * move.only_first, 0.0),
          std::max(parts.only_second + length * move.only_second, 0.0),
          std::max(parts.both + length * move.both, 0.0)};
}

}  // namespace

JointLikelihood::JointLikelihood(const Hll& first, const Hll& second)
    : registers_(static_cast<double>(first.register_count())), max_rank_(first.max_rank()) {
  for (size_t i = 0; i < first.register_count(); ++i) {
    const uint8_t a = first.registers()[i];
    const uint8_t b = second.registers()[i];
    if (a == b) {
      ++ranks_[a].equal;
    } else {
      ++(a < b ? ranks_[a].first_lower : ranks_[a].first_higher);
      ++(b < a ? ranks_[b].second_lower : ranks_[b].second_higher);
    }
  }
}

double JointLikelihood::logarithm(const Overlap& parts) const {
  double sum = 0;
  for (int rank = 0; rank <= max_rank_; ++rank) sum += at_rank(rank, parts);
  return sum;
}

double JointLikelihood::at_rank(int rank, const Overlap& parts) const {
  const Tally& tally = ranks_[static_cast<size_t>(rank)];
  if ((tally.equal | tally.first_lower | tally.first_higher | tally.second_lower | tally.second_higher) ==
      0) {
    return 0;
  }
  // How many of each part should reach a register at just this rank; as many again lie above.
  const double share = std::ldexp(1 / registers_, -std::min(rank, max_rank_ - 1));
  const double a = parts.only_first * share;
  const double b = parts.only_second * share;
  const double x = parts.both * share;
  const auto some = [](double expected) { return -std::expm1(-expected); };
  const auto term = [&](uint32_t count, double expected, double reached) {
    if (count == 0) return 0.0;
    return count * ((rank == 0 ? 0 : std::log(reached)) - (rank == max_rank_ ? 0 : expected));
  };
  // Shared values reach both registers, so they cannot explain the higher of two.
  return term(tally.first_lower, a + x, some(a + x)) + term(tally.second_lower, b + x, some(b + x)) +
         term(tally.first_higher, a, some(a)) + term(tally.second_higher, b, some(b)) +
         term(tally.equal, a + b + x, some(x) + std::exp(-x) * some(a) * some(b));
}

// A pattern search, which leaves the part `fixed` alone if there is one. Returns the score reached.
double JointLikelihood::climb(Overlap& best, Part fixed, double step, double least_step,
                              double least_gain) const {
  double best_score = logarithm(best);
  for (int round = 0; round < 1000 && step > least_step; ++round) {
    const double previous_score = best_score;
    for (const Overlap& move : moves) {
      if (fixed != nullptr && move.*fixed != 0) continue;
      for (const double length : {step, -step}) {
        const Overlap trial = moved(best, move, length);
        if (const double score = logarithm(trial); score > best_score) {
          best = trial;
          best_score = score;
        }
      }
    }
    if (!(best_score > previous_score + least_gain)) step /= 2;
  }
  return best_score;
}

Overlap JointLikelihood::most_likely(Overlap start, double step) const {
  climb(start, nullptr, step, 0.02, 1e-6);
  return start;
}

// The square of the deviations by which the registers speak against this change, when the other parts adapt.
double JointLikelihood::deviance(const Overlap& best, Part part, double change) const {
  const double size = best.*part;
  Overlap changed = best;
  changed.*part += change;
  const double step = std::abs(change);
  const double loss = logarithm(best) - climb(changed, part, step, step / 20, 1e-3);
  // A set's size is fixed, so the variance that a Poisson count has of itself comes off again.
  const double poisson_loss = change - (size > 0 ? size * std::log1p(change / size) : 0);
  if (loss <= 0) return 0;
  return loss < poisson_loss ? 2 / (1 / loss - 1 / poisson_loss) : std::numeric_limits<double>::infinity();
}

double JointLikelihood::reach(const Overlap& best, Part part, double step, double deviations) const {
  const double farthest = step < 0 ? best.*part : 0x1p64;
  double inside = 0;
  double outside = farthest;
  for (double trial = std::abs(step); outside - inside > std::max(outside / 50, 1.0);) {
    trial = std::min(trial, (inside + outside) / 2);
    const bool is_surprise = deviance(best, part, std::copysign(trial, step)) > deviations * deviations;
    (is_surprise ? outside : inside) = trial;
    trial *= 2;
  }
  return outside;
}

}  // namespace ballpark
