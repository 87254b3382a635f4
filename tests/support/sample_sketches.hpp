#pragma once

#include <limits>
#include <string>
#include <vector>

#include "ballpark/aggregates.hpp"
#include "ballpark/ballpark.hpp"
#include "ballpark/scalars.hpp"

// Shared by the tests and the fuzzer of the stored format.

namespace ballpark::test {

// The bytes of small sketches of every kind, encoding and type of item.
inline std::vector<std::string> sample_sketches() {
  Host& host = heap_host();
  const std::string long_text(30, 'x');
  const std::array items{Key::text("a"), Key::text(long_text), Key::real(0.5), Key::blob("\xff"),
                         Key::decimal("0.10000000000000000001")};
  std::vector<std::string> samples;
  for (const int64_t size : {2, 200}) {
    std::array<Owned<>, 8> sketches{Hll::create(host, 7),
                                    LinearCounter::create(host, 250, 1),
                                    MorrisCounter::create(host, 1.5, 1),
                                    SpaceSaving::create(host, 8),
                                    Pcsa::create(host, 7),
                                    Theta::create(host, 16),
                                    create_foreign(host, Hashing::postgresql_hll, 7),
                                    create_foreign(host, Hashing::datasketches, 7)};
    for (Owned<>& sketch : sketches) {
      for (int64_t i = 0; i < size; ++i) add_any(sketch, Key::integer(i));
      for (const Key& item : items) {
        if (hashing_of(*sketch) == Hashing::native || item.type() >= KeyType::text) add_any(sketch, item);
      }
      samples.emplace_back(to_bytes(host, *sketch));
    }
  }
  // Listed values, and pages of buckets with every sort of value in them.
  for (const int64_t size : {2, 300}) {
    using Limits = std::numeric_limits<double>;
    Owned<Quantile> sketch = Quantile::create(host, 3);
    for (int64_t i = 0; i < size; ++i) add(sketch, Key::integer(i - 9), 1 + i % 7);
    for (const double value : {Limits::denorm_min(), -Limits::infinity(), Limits::quiet_NaN()})
      add(sketch, Key::real(value));
    samples.emplace_back(to_bytes(host, *sketch));
  }
  return samples;
}

// Mends the length and the checksum, so that damage reaches the parser of the body.
inline std::string resealed(std::string bytes) {
  if (bytes.size() < 20) return bytes;
  const auto body_size = static_cast<uint32_t>(bytes.size() - 20);
  std::memcpy(&bytes[8], &body_size, sizeof body_size);
  const uint64_t checksum = XXH3_64bits(bytes.data(), bytes.size() - 8);
  std::memcpy(&bytes[bytes.size() - 8], &checksum, sizeof checksum);
  return bytes;
}

// Calls every scalar function. Any may refuse; false if one makes a sketch that the parser then refuses.
inline bool survives_every_function(Host& host, std::string_view sketch, std::string_view other) {
  const bool takes_numbers = claims_kind(sketch, Quantile::own_kind);
  const Key value = takes_numbers ? Key::real(77.5) : Key::text("a new item that is long");
  for (const Scalar& scalar : scalars) {
    Result result;
    try {
      result = scalar.run(host, {sketch, other, value, 3, 0.9});
    } catch (const Error&) {
      continue;
    }
    try {
      if (const auto* made = std::get_if<StoredSketch>(&result)) from_bytes(host, made->bytes);
    } catch (const Error&) {
      return false;
    }
  }
  return true;
}

}  // namespace ballpark::test
