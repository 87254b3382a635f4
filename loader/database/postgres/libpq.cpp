#include "database/postgres/libpq.hpp"

#include <dlfcn.h>
#include <fmt/core.h>

#include "database/database.hpp"

namespace ballpark {
namespace {

void* checked(void* found) {
  if (found == nullptr) {
    throw DatabaseError(fmt::format("cannot load PostgreSQL's client library: {}", dlerror()));
  }
  return found;
}

}  // namespace

void* libpq_symbol(const char* name) {
  static void* const library = checked(dlopen("libpq.so.5", RTLD_LAZY));
  return checked(dlsym(library, name));
}

}  // namespace ballpark
