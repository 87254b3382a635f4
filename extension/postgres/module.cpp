// What the server looks for when it loads the library.

#include "server.hpp"

extern "C" {
#if PG_VERSION_NUM >= 180000
PG_MODULE_MAGIC_EXT(.name = "ballpark", .version = BALLPARK_VERSION);
#else
PG_MODULE_MAGIC;
#endif
}
