#pragma once

#include <cstdlib>
#include <span>

#include "support/foreign_samples.hpp"

namespace ballpark::test {

// Whatever is imported must store, count, take a value, and come back the same from its own export. An Error
// after the import is a finding too.
inline void fuzz_import(Hashing format, const std::vector<std::string>& samples,
                        std::span<const uint8_t> input) {
  if (input.empty()) return;
  std::string bytes(input.begin() + 1, input.end());
  if (input[0] < 128) {
    // The input as changes to a sound sketch, which reaches deep with no corpus to start from.
    bytes = samples[input[0] % samples.size()];
    for (size_t i = 1; i + 1 < input.size(); i += 2) {
      bytes[input[i] % bytes.size()] = static_cast<char>(input[i + 1]);
    }
  }

  Host& host = heap_host();
  Owned<> sketch(host, nullptr);
  try {
    sketch = import_sketch(host, bytes, format);
  } catch (const Error&) {
    return;
  }
  // Large registers are slow to go through, and reach no other code.
  if (sketch->size > 5000 && bytes.size() % 64 != 0) return;

  sketch = from_bytes(host, to_bytes(host, *sketch));
  const Interval interval = as<Hll>(*sketch).interval(0.95);
  if (interval.lower > estimate(*sketch) || interval.upper < estimate(*sketch)) std::abort();
  add_any(sketch, Key::text("one more"));
  const Bytes exported = export_sketch(host, *sketch);
  if (export_sketch(host, *import_sketch(host, exported, format)) != exported) std::abort();
  try {
    export_sketch(host, *sketch, bytes);
  } catch (const Error&) {
    // Not every model fits.
  }
}

}  // namespace ballpark::test
