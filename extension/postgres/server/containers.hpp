#pragma once

#include <algorithm>
#include <optional>
#include <span>
#include <utility>

#include "ballpark/aggregates.hpp"
#include "ballpark/format.hpp"

// After the C++ headers.
#include "server/guard.hpp"

#if defined(USE_ASSERT_CHECKING) || defined(BALLPARK_CHECK_NODE_TAGS)
#include "server/node_tags.hpp"
#endif

// The server's lists and memory, as C++ ranges. Nothing here has a destructor, so an error may pass it by.

namespace ballpark::postgres {

// For a range-based for. `T` is Oid, or the pointer type that the list holds.
template <class T>
class Each {
 public:
  struct Iterator {
    const ListCell* cell;

    T operator*() const {
      if constexpr (std::is_pointer_v<T>) {
        return static_cast<T>(cell->ptr_value);
      } else {
        return cell->oid_value;
      }
    }
    void operator++() { ++cell; }
    bool operator==(const Iterator&) const = default;
  };

  explicit Each(const List* list) : list_(list) {}

  Iterator begin() const { return {list_ == NIL ? nullptr : list_->elements}; }
  Iterator end() const { return {list_ == NIL ? nullptr : list_->elements + list_->length}; }

 private:
  const List* list_;
};

// In place, from the least rank. Members of equal rank keep their order. It is for short lists of pointers.
template <class T, class Rank>
void sort_by(List* list, Rank rank) {
  for (int end = 1; end < list_length(list); ++end) {
    ListCell* const cells = list->elements;
    for (int i = end;
         i > 0 && rank(static_cast<T>(cells[i].ptr_value)) < rank(static_cast<T>(cells[i - 1].ptr_value));
         --i)
      std::swap(cells[i], cells[i - 1]);
  }
}

// Zeroed, in the current memory context.
template <class T>
std::span<T> new_array(int count) {
  static_assert(std::is_trivially_destructible_v<T>);
  const auto size = static_cast<size_t>(count);
  // NOLINTNEXTLINE(bugprone-sizeof-expression): an array of pointers is meant when T is one.
  return {static_cast<T*>(palloc0(sizeof(T) * size)), size};
}

template <class T, class... Arguments>
T* new_object(Arguments&&... arguments) {
  return new (new_array<T>(1).data()) T(std::forward<Arguments>(arguments)...);
}

template <class T>
T* copy_of(const T* node) {
  return static_cast<T*>(copyObjectImpl(node));
}

inline const char* after_comma(const char* list, const char* item) {
  return *list == '\0' ? item : psprintf("%s, %s", list, item);
}

// The server's nodes are C structs that start alike. Ask IsA first: with assertions or sanitizers, a node of
// another type is an error.
template <class T = Node>
T* node_as(void* node) {
#if defined(USE_ASSERT_CHECKING) || defined(BALLPARK_CHECK_NODE_TAGS)
  check_node_tag<T>(node);
#endif
  return static_cast<T*>(node);
}

inline MemoryContext new_memory_context(MemoryContext parent = CurrentMemoryContext) {
  return AllocSetContextCreate(parent, "ballpark", ALLOCSET_DEFAULT_SIZES);
}

// Like std::function, but it only borrows what it calls, and so suits a parameter.
template <class Signature>
class Callback;

template <class Result, class... Arguments>
class Callback<Result(Arguments...)> {
 public:
  template <class Function>
  Callback(const Function& function)
      : function_(&function), call_([](const void* called, Arguments... arguments) -> Result {
          return (*static_cast<const Function*>(called))(arguments...);
        }) {}

  Result operator()(Arguments... arguments) const { return call_(function_, arguments...); }

 private:
  const void* function_;
  Result (*call_)(const void*, Arguments...);
};

}  // namespace ballpark::postgres
