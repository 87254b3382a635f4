find_path(BALLPARK_XXHASH_INCLUDE xxhash.h REQUIRED)

add_library(ballpark_core STATIC)
ballpark_add_folder(ballpark_core src/sketches any_sketch.cpp exact.cpp hll.cpp hll_bytes.cpp hll_estimate.cpp
  hll_foreign.cpp joint_likelihood.cpp linear.cpp log_buckets.cpp loglog.cpp overlap.cpp pcsa.cpp pcsa_bytes.cpp
  pcsa_estimate.cpp pcsa_lanes.cpp quantile.cpp quantile_answers.cpp quantile_bytes.cpp random_counter.cpp
  space_saving.cpp space_saving_bytes.cpp space_saving_merge.cpp theta.cpp theta_bytes.cpp theta_estimate.cpp
  theta_overlap.cpp topk.cpp)
ballpark_add_folder(ballpark_core src/sql aggregates.cpp foreign_scalars.cpp json_text.cpp key_text.cpp moving_merge.cpp
  overlap_scalars.cpp parameter.cpp quantile_scalars.cpp scalars.cpp set_expressions.cpp state_bytes.cpp topk_json.cpp)
ballpark_add_folder(ballpark_core src/format format.cpp key.cpp number_text.cpp wire.cpp)
ballpark_add_folder(ballpark_core src/foreign datasketches_hll.cpp foreign.cpp postgresql_hll.cpp)
ballpark_add_folder(ballpark_core src error.cpp host.cpp version.cpp)
add_library(ballpark::core ALIAS ballpark_core)
set_target_properties(ballpark_core PROPERTIES EXPORT_NAME core)
target_compile_features(ballpark_core PUBLIC cxx_std_20)
target_compile_definitions(ballpark_core PRIVATE BALLPARK_VERSION="${PROJECT_VERSION}")
target_include_directories(ballpark_core PUBLIC
  $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/include>
  $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
target_include_directories(ballpark_core PRIVATE src)
target_include_directories(ballpark_core SYSTEM PUBLIC ${BALLPARK_XXHASH_INCLUDE})

add_subdirectory(src/sql/rollup)
