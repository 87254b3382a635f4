#pragma once

// The server's headers. Include this after every C++ header: port.h turns snprintf and its kin into macros.

// Empty on 15, where hidden visibility would then export nothing.
#define PGDLLEXPORT __attribute__((visibility("default")))

// For utils/inet.h.
#include <sys/socket.h>

extern "C" {
#include <postgres.h>

#if PG_VERSION_NUM < 150000 || PG_VERSION_NUM >= 190000
#error "ballpark supports PostgreSQL 15 to 18"
#endif

#if PG_VERSION_NUM >= 160000
#include <varatt.h>
#endif

#include <access/htup_details.h>
#include <access/parallel.h>
#include <access/transam.h>
#include <catalog/pg_type_d.h>
#include <common/pg_prng.h>
#include <fmgr.h>
#include <mb/pg_wchar.h>
#include <miscadmin.h>
#include <nodes/execnodes.h>
#include <nodes/nodeFuncs.h>
#include <optimizer/tlist.h>
#include <parser/parse_coerce.h>
#include <parser/parsetree.h>
#include <utils/array.h>
#include <utils/builtins.h>
#include <utils/date.h>
#include <utils/datetime.h>
#include <utils/inet.h>
#include <utils/inval.h>
#include <utils/json.h>
#include <utils/jsonb.h>
#include <utils/lsyscache.h>
#include <utils/memutils.h>
#include <utils/numeric.h>
#include <utils/syscache.h>
#include <utils/timestamp.h>
#include <utils/typcache.h>
#include <utils/uuid.h>

// The headers of 15.20 and its like call functions that earlier minor releases lack. As weak symbols they let
// such a server load the library, so that _PG_init can say what is wrong.
#ifdef VersionedDatumOffsetNumber
#pragma weak heap_datum_check
#pragma weak DatumGetHeapTupleHeader
#endif
}

// Defines a function that SQL can call.
#define BALLPARK_FUNCTION(name) \
  extern "C" {                  \
  PG_FUNCTION_INFO_V1(name);    \
  }                             \
  extern "C" PGDLLEXPORT Datum name(PG_FUNCTION_ARGS)
