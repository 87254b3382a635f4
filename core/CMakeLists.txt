find_path(BALLPARK_XXHASH_INCLUDE xxhash.h REQUIRED)

ballpark_list_folder(format_sources src/format datasketches_hll.cpp foreign.cpp format.cpp key.cpp wire.cpp)
ballpark_list_folder(sketches_sources src/sketches any_sketch.cpp exact.cpp hll.cpp hll_bytes.cpp hll_estimate.cpp
  hll_foreign.cpp joint_likelihood.cpp linear.cpp loglog.cpp overlap.cpp pcsa.cpp pcsa_bytes.cpp pcsa_estimate.cpp
  pcsa_lanes.cpp random_counter.cpp space_saving.cpp space_saving_bytes.cpp space_saving_merge.cpp theta.cpp
  theta_bytes.cpp theta_estimate.cpp theta_overlap.cpp topk.cpp)
ballpark_list_folder(sql_sources src/sql aggregates.cpp foreign_scalars.cpp json_text.cpp key_text.cpp moving_merge.cpp
  overlap_scalars.cpp parameter.cpp scalars.cpp set_expressions.cpp topk_json.cpp)
set(base_sources src/error.cpp src/host.cpp src/version.cpp)
ballpark_compile_group_together(base ${base_sources})
# postgresql_hll.cpp is apart, as it has the private names of the other formats.
add_library(ballpark_core STATIC
  ${sketches_sources} ${sql_sources} ${format_sources} src/format/postgresql_hll.cpp ${base_sources})
add_library(ballpark::core ALIAS ballpark_core)
set_target_properties(ballpark_core PROPERTIES EXPORT_NAME core)
target_compile_features(ballpark_core PUBLIC cxx_std_20)
target_compile_definitions(ballpark_core PRIVATE BALLPARK_VERSION="${PROJECT_VERSION}")
target_include_directories(ballpark_core PUBLIC
  $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/include>
  $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
target_include_directories(ballpark_core PRIVATE src)
target_include_directories(ballpark_core SYSTEM PUBLIC ${BALLPARK_XXHASH_INCLUDE})

# The roll-ups' SQL, which only the extensions need.
ballpark_list_folder(rollup_sources src/sql/rollup plan.cpp sql_text.cpp statements.cpp)
add_library(ballpark_rollup STATIC EXCLUDE_FROM_ALL ${rollup_sources})
target_compile_options(ballpark_rollup PRIVATE ${BALLPARK_COLD_OPTIONS})
target_include_directories(ballpark_rollup PUBLIC src)
target_link_libraries(ballpark_rollup PUBLIC ballpark::core)
