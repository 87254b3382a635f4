find_path(BALLPARK_XXHASH_INCLUDE xxhash.h REQUIRED)

add_library(ballpark_core STATIC
  src/aggregates.cpp
  src/any_sketch.cpp
  src/error.cpp
  src/exact.cpp
  src/format.cpp
  src/hll.cpp
  src/hll_bytes.cpp
  src/hll_estimate.cpp
  src/host.cpp
  src/key.cpp
  src/linear.cpp
  src/loglog.cpp
  src/overlap.cpp
  src/parameter.cpp
  src/random_counter.cpp
  src/scalars.cpp
  src/space_saving.cpp
  src/space_saving_bytes.cpp
  src/topk.cpp
  src/topk_json.cpp
  src/version.cpp
  src/wire.cpp)
add_library(ballpark::core ALIAS ballpark_core)
set_target_properties(ballpark_core PROPERTIES EXPORT_NAME core)
target_compile_features(ballpark_core PUBLIC cxx_std_20)
target_compile_definitions(ballpark_core PRIVATE BALLPARK_VERSION="${PROJECT_VERSION}")
target_include_directories(ballpark_core PUBLIC
  $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/include>
  $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
target_include_directories(ballpark_core SYSTEM PUBLIC ${BALLPARK_XXHASH_INCLUDE})
