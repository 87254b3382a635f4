find_program(PG_CONFIG pg_config REQUIRED DOC "pg_config of the PostgreSQL to build for")
foreach(setting includedir-server pkglibdir sharedir)
  execute_process(COMMAND ${PG_CONFIG} --${setting}
    OUTPUT_VARIABLE pg_${setting} OUTPUT_STRIP_TRAILING_WHITESPACE COMMAND_ERROR_IS_FATAL ANY)
endforeach()
if(NOT EXISTS ${pg_includedir-server}/postgres.h)
  message(FATAL_ERROR "PostgreSQL's server headers are missing. Install them, or pass -DBALLPARK_POSTGRES=OFF.")
endif()
file(STRINGS ${pg_includedir-server}/pg_config.h major REGEX "define PG_MAJORVERSION_NUM")
string(REGEX MATCH "[0-9]+" major "${major}")
set(BALLPARK_POSTGRES_MAJOR ${major} PARENT_SCOPE)

foreach(step write_entry_points write_script)
  add_executable(ballpark_${step} generate/${step}.cpp)
  target_link_libraries(ballpark_${step} PRIVATE ballpark::core)
  target_compile_options(ballpark_${step} PRIVATE ${BALLPARK_COLD_OPTIONS})
endforeach()

set(entry_points ${CMAKE_CURRENT_BINARY_DIR}/entry_points.cpp)
add_custom_command(OUTPUT ${entry_points}
  COMMAND ballpark_write_entry_points ${entry_points} DEPENDS ballpark_write_entry_points)
set_source_files_properties(${entry_points} PROPERTIES COMPILE_OPTIONS "${BALLPARK_PER_ROW_OPTIONS}")

ballpark_list_folder(rollup_sources rollup checks.cpp dialect.cpp functions.cpp recount.cpp refresh.cpp rollup.cpp
  schema_changes.cpp spi.cpp storage.cpp trigger.cpp waking.cpp watch.cpp worker.cpp)

# GCC would return a key by storing two words and loading them as one vector, which stalls every row.
set(key_sources address_keys.cpp composite_keys.cpp jsonb_keys.cpp keys.cpp numeric_keys.cpp time_keys.cpp)
set_source_files_properties(${key_sources} PROPERTIES COMPILE_OPTIONS -fno-tree-slp-vectorize)

set(glue_sources aggregate_state.cpp call_site.cpp enum_keys.cpp equality.cpp foreign_values.cpp guard.cpp
  json_spelling.cpp moving_merge.cpp readers.cpp scalars.cpp transitions.cpp type_io.cpp)
ballpark_compile_group_together(glue ${glue_sources})

add_library(ballpark_postgres MODULE ${entry_points} ${glue_sources} ${key_sources} ${rollup_sources})
target_include_directories(ballpark_postgres PRIVATE .)
target_include_directories(ballpark_postgres SYSTEM PRIVATE ${pg_includedir-server})
target_compile_definitions(ballpark_postgres PRIVATE BALLPARK_VERSION="${PROJECT_VERSION}")
# The server's macros read one struct through another.
target_compile_options(ballpark_postgres PRIVATE -fno-strict-aliasing)
target_link_libraries(ballpark_postgres PRIVATE ballpark::core ballpark_rollup)
set_target_properties(ballpark_postgres PROPERTIES
  PREFIX "" OUTPUT_NAME ballpark LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/postgres)

# A patch release changes no SQL, so it needs no ALTER EXTENSION.
set(extension_version ${PROJECT_VERSION_MAJOR}.${PROJECT_VERSION_MINOR})
set(sql_source ${PROJECT_SOURCE_DIR}/sql/extension)
set(control ${PROJECT_BINARY_DIR}/postgres/ballpark.control)
configure_file(${sql_source}/ballpark.control.in ${control} @ONLY)

function(extension_script versions)
  set(script ${PROJECT_BINARY_DIR}/postgres/ballpark--${versions}.sql)
  list(TRANSFORM ARGN PREPEND ${sql_source}/ OUTPUT_VARIABLE fixed_parts)
  add_custom_command(OUTPUT ${script}
    COMMAND ballpark_write_script ${script} ${fixed_parts} DEPENDS ballpark_write_script ${fixed_parts})
  set(scripts ${scripts} ${script} PARENT_SCOPE)
endfunction()

# Every function is created or replaced, so an upgrade is the install without the types.
extension_script(${extension_version} types.sql functions.sql rollups.sql)
extension_script(1.0--${extension_version} functions.sql rollups.sql)
add_custom_target(ballpark_postgres_scripts DEPENDS ${scripts})
add_dependencies(ballpark_postgres ballpark_postgres_scripts)

install(TARGETS ballpark_postgres LIBRARY DESTINATION ${pg_pkglibdir} COMPONENT postgres)
install(FILES ${control} ${scripts} DESTINATION ${pg_sharedir}/extension COMPONENT postgres)
