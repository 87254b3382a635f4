#pragma once

#include <libpq-fe.h>

namespace ballpark {

// libpq brings some twenty libraries with it, and loading those takes longer than counting a book. So it is
// loaded at its first use. Throws DatabaseError if it cannot be.
void* libpq_symbol(const char* name);

}  // namespace ballpark

// One of libpq's functions, as in LIBPQ(PQclear)(result).
#define LIBPQ(function)                                                                                   \
  [] {                                                                                                    \
    static const auto found = reinterpret_cast<decltype(&(function))>(ballpark::libpq_symbol(#function)); \
    return found;                                                                                         \
  }()
