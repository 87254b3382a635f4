#pragma once

#include <array>
#include <concepts>
#include <cstddef>
#include <cstdint>
#include <new>
#include <span>
#include <string_view>
#include <type_traits>
#include <utility>
#include <variant>

#include "ballpark/error.hpp"
#include "ballpark/host.hpp"
#include "ballpark/key.hpp"
#include "ballpark/parameter.hpp"

namespace ballpark {

// These numbers are stored. A later kind gives its number in its own class, as `Kind own_kind{7}`.
enum class Kind : uint8_t { hll = 1, space_saving = 2, morris = 3, linear = 4, sampled = 5, exact = 6 };

// How a value becomes a hash. These numbers are stored, and all but the first are other systems' ways.
enum class Hashing : uint8_t {
  native = 1,
  postgresql_hll,
  postgresql_hll_int4,
  datasketches,
  datasketches_int4
};

// The raw bits of the SQL parameters that started a sketch, kept so that later rows can be checked against
// them.
using Arguments = std::array<uint64_t, 2>;

// A class that has a base lends the padding at its end to those derived from it, with GCC and Clang alike.
struct LendsItsPadding {};

// The head of every sketch. A sketch is one block of host memory with no pointer in it and no destructor, so
// a host may copy it, hand it to another process, or drop it without notice.
//
// Every kind S has an `own_kind`, a `name` and the same verbs:
//
//   static Owned<S> create(Host&, parameters...)
//   static Owned<S> start(Host&, const Settings&)     the same, from the arguments of a SQL call
//   bool try_add(const Key&)                          never allocates; false if it needs room
//   Owned<S> with_room_for(Host&, const Key&) const   a larger copy
//   static void merge(Owned<S>& into, const S& other)
//   bool empty() const
//   int64_t estimate() const
//   Encoding write(Writer&) const
//   static Owned<S> read(Host&, Encoding, Reader&)
//
// and whichever of these it can answer:
//
//   Interval interval(double confidence) const
//   Vector<RankedItem> top(Host&, int64_t k) const
//   std::array<Property, N> describe() const
struct Sketch : LendsItsPadding {
  // The most that PostgreSQL can allocate.
  static constexpr size_t max_size = (size_t{1} << 30U) - 1;

  // A kind may hide these three with its own. The first is what a host that cannot watch a state grow should
  // allow for one; docs/limits.md gives the effect.
  static constexpr int assumed_size = 40960;
  static bool is_storable() { return true; }
  static Hashing hashing() { return Hashing::native; }

  uint32_t host_word;  // PostgreSQL keeps its length word here
  uint32_t size;
  Arguments arguments;
  uint8_t aggregate;  // which SQL aggregate `arguments` belong to
  Kind kind;

 protected:
  Sketch() = default;

  template <class T>
  T* at(size_t offset) {
    return reinterpret_cast<T*>(reinterpret_cast<char*>(this) + offset);
  }
  template <class T>
  const T* at(size_t offset) const {
    return reinterpret_cast<const T*>(reinterpret_cast<const char*>(this) + offset);
  }
};

// Owns a sketch's block, and remembers the host that it came from.
template <class S = Sketch>
class Owned {
 public:
  Owned(Host& host, S* sketch) : host_(&host), sketch_(sketch) {}
  Owned(Owned&& other) noexcept : host_(other.host_), sketch_(other.release()) {}

  template <std::derived_from<S> Derived>
  Owned(Owned<Derived>&& other) noexcept : host_(&other.host()), sketch_(other.release()) {}

  Owned& operator=(Owned&& other) noexcept {
    std::swap(host_, other.host_);
    std::swap(sketch_, other.sketch_);
    return *this;
  }

  ~Owned() {
    if (sketch_ != nullptr) host_->deallocate(sketch_, sketch_->size, alignof(Sketch));
  }

  Host& host() const { return *host_; }
  S* get() const { return sketch_; }
  S* operator->() const { return sketch_; }
  S& operator*() const { return *sketch_; }
  S* release() { return std::exchange(sketch_, nullptr); }

  // Moves on to a rebuilt block of the same sketch.
  void replace(Owned successor) {
    successor->arguments = sketch_->arguments;
    successor->aggregate = sketch_->aggregate;
    *this = std::move(successor);
  }

 private:
  Host* host_;
  S* sketch_;
};

// A block of zeros: an S and `trailing_size` bytes after it.
template <class S>
Owned<S> allocate_sketch(Host& host, size_t trailing_size) {
  static_assert(std::is_trivially_copyable_v<S> && alignof(S) == alignof(Sketch));
  const size_t size = sizeof(S) + trailing_size;
  if (size > Sketch::max_size) fail(Fault::limit, "the state of one group would pass the limit of 1 GB");
  void* const block = std::memset(host.allocate(size, alignof(Sketch)), 0, size);
  S* const sketch = new (block) S();
  sketch->size = static_cast<uint32_t>(size);
  sketch->kind = S::own_kind;
  return {host, sketch};
}

template <class S>
Owned<S> copy(Host& host, const S& sketch) {
  return {host,
          static_cast<S*>(std::memcpy(host.allocate(sketch.size, alignof(Sketch)), &sketch, sketch.size))};
}

// Adds a value, with its weight if the sketch takes one. If this throws, the sketch is as it was.
template <class S, class... Weight>
[[gnu::always_inline]] inline void add(Owned<S>& sketch, const Key& key, Weight... weight) {
  while (true) {
    if (sketch->try_add(key, weight...)) [[likely]] {
      return;
    }
    sketch.replace(sketch->with_room_for(sketch.host(), key, weight...));
  }
}

// For the sketches that need only a key's hash. Hashing a batch first lets its cache misses overlap.
template <class S>
void add_hashes(Owned<S>& sketch, std::span<const uint64_t> hashes) {
  for (const uint64_t hash : hashes) {
    while (!sketch->try_add_hash(hash)) sketch.replace(sketch->with_room_for(sketch.host(), Key()));
  }
}

// Makes `into` the sketch of both streams. If this throws, `into` is still a valid sketch.
template <class S>
void merge(Owned<S>& into, const S& other) {
  S::merge(into, other);
}

struct Interval {
  int64_t lower;
  int64_t upper;
};

// One thing that a sketch says about itself; std::monostate is unknown.
struct Property {
  std::string_view name;
  std::variant<std::monostate, bool, int64_t, double> value;
};

enum class Encoding : uint8_t;
class Reader;
class Writer;

}  // namespace ballpark
