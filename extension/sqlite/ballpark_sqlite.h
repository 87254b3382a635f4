#pragma once

#include <sqlite3.h>

#ifdef __cplusplus
extern "C" {
#endif

/* Registers ballpark's functions on a connection. A program that links them in passes NULL for `api`. */
__attribute__((visibility("default"))) int sqlite3_ballpark_init(sqlite3* db, char** error,
                                                                 const sqlite3_api_routines* api);

#ifdef __cplusplus
}
#endif
