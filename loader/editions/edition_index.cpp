#include "editions/edition_index.hpp"

#include <algorithm>
#include <set>

#include "ballpark/format.hpp"

namespace ballpark {
namespace {

using Registers = std::vector<uint8_t>;

struct Measure {
  size_t band_size;
  double least_agreement;  // the share of registers; it is a little above the Jaccard index
};

// Any two books in one language share much of their vocabulary, and few phrases.
constexpr Measure of_phrases{8, 0.75};
constexpr Measure of_vocabulary{16, 0.9};

Registers registers_of(const std::string& stored) {
  if (stored.empty()) return {};
  const Owned<> sketch = from_bytes(heap_host(), stored);
  const Hll* const hll = sketch->kind == Kind::hll ? &static_cast<const Hll&>(*sketch) : nullptr;
  if (hll == nullptr || hll->precision() < Edition::precision) return {};
  const Owned<Hll> dense = hll->as_dense(heap_host(), Edition::precision);
  return {dense->registers().begin(), dense->registers().end()};
}

// A short book leaves most registers empty, and a band with one or two in use would match by chance. So its
// bands are wider.
void add_bands(const Registers& registers, Measure measure, std::vector<uint64_t>& clues) {
  constexpr std::ptrdiff_t fewest_used = 4;
  for (size_t size = measure.band_size; size <= registers.size(); size *= 2) {
    for (size_t at = 0; at < registers.size(); at += size) {
      const std::span band = std::span(registers).subspan(at, size);
      const std::ptrdiff_t used = std::ssize(band) - std::ranges::count(band, 0);
      if (used >= (size == registers.size() ? 1 : fewest_used) &&
          (size == measure.band_size || used <= 2 * fewest_used)) {
        clues.push_back(XXH3_64bits_withSeed(band.data(), band.size(), at));
      }
    }
  }
}

std::vector<uint64_t> clues_of(const Edition& edition, const Registers& phrases,
                               const Registers& vocabulary) {
  std::vector<uint64_t> clues;
  if (edition.release.ebook_number != 0) clues.push_back(static_cast<uint64_t>(edition.release.ebook_number));
  add_bands(phrases, of_phrases, clues);
  add_bands(vocabulary, of_vocabulary, clues);
  return clues;
}

bool agree(const Registers& first, const Registers& second, Measure measure) {
  if (first.size() != second.size()) return false;
  int used = 0;
  int equal = 0;
  for (size_t at = 0; at < first.size(); ++at) {
    used += first[at] != 0 || second[at] != 0 ? 1 : 0;
    equal += first[at] != 0 && first[at] == second[at] ? 1 : 0;
  }
  return used > 0 && equal >= measure.least_agreement * used;
}

// A note that only points to the real book carries its number too.
bool share_a_number(const Edition& first, const Edition& second) {
  const auto [fewer, more] = std::minmax(first.word_count, second.word_count);
  return first.release.ebook_number != 0 && first.release.ebook_number == second.release.ebook_number &&
         more <= 10 * fewer + 1000;
}

bool are_as_long(const Edition& first, const Edition& second) {
  const auto [fewer, more] = std::minmax(first.word_count, second.word_count);
  return 4 * more <= 5 * fewer;
}

}  // namespace

const Edition& EditionIndex::add(Edition edition) {
  const bool has_phrases = !edition.phrases.empty();
  needs_vocabulary_ = needs_vocabulary_ || (!has_phrases && !edition.vocabulary.empty());
  Registers registers = registers_of(has_phrases ? edition.phrases : edition.vocabulary);
  for (const uint64_t clue :
       has_phrases ? clues_of(edition, registers, {}) : clues_of(edition, {}, registers)) {
    by_clue_.emplace(clue, entries_.size());
  }
  by_key_[edition.key] = entries_.size();
  entries_.push_back({std::move(edition), std::move(registers)});
  return entries_.back().edition;
}

const Edition* EditionIndex::find(const std::string& key) const {
  const auto found = by_key_.find(key);
  return found == by_key_.end() ? nullptr : &entries_[found->second].edition;
}

std::vector<const Edition*> EditionIndex::editions_of(const Edition& edition) const {
  const Registers phrases = registers_of(edition.phrases);
  const Registers vocabulary = needs_vocabulary_ ? registers_of(edition.vocabulary) : Registers();
  std::set<size_t> candidates;
  for (const uint64_t clue : clues_of(edition, phrases, vocabulary)) {
    for (auto [match, end] = by_clue_.equal_range(clue); match != end; ++match) {
      candidates.insert(match->second);
    }
  }

  std::vector<const Edition*> found;
  for (const size_t candidate : candidates) {
    const auto& [other, registers] = entries_[candidate];
    if (other.key == edition.key || find(other.key) != &other) continue;
    const bool reads_alike = other.phrases.empty() ? agree(vocabulary, registers, of_vocabulary)
                                                   : agree(phrases, registers, of_phrases);
    if (share_a_number(edition, other) || (reads_alike && are_as_long(edition, other))) {
      found.push_back(&other);
    }
  }
  return found;
}

}  // namespace ballpark
