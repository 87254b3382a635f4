#pragma once

// The types that get an overload of each function that takes a value, with the reader in keys.hpp that each
// uses. Citus cannot split an aggregate over anyelement, which is why the rest are spelled out. varchar,
// name, cidr and domains reach one of these through PostgreSQL's own casts.
#define BALLPARK_VALUE_TYPES(X, ...) \
  X(text, __VA_ARGS__)               \
  X(bpchar, __VA_ARGS__)             \
  X(bytea, __VA_ARGS__)              \
  X(bool, __VA_ARGS__)               \
  X(int2, __VA_ARGS__)               \
  X(int4, __VA_ARGS__)               \
  X(int8, __VA_ARGS__)               \
  X(float4, __VA_ARGS__)             \
  X(float8, __VA_ARGS__)             \
  X(numeric, __VA_ARGS__)            \
  X(uuid, __VA_ARGS__)               \
  X(date, __VA_ARGS__)               \
  X(time, __VA_ARGS__)               \
  X(timestamp, __VA_ARGS__)          \
  X(timestamptz, __VA_ARGS__)        \
  X(interval, __VA_ARGS__)           \
  X(inet, __VA_ARGS__)               \
  X(anyelement, __VA_ARGS__)
