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
file(STRINGS ${pg_includedir-server}/pg_config.h minor REGEX "define PG_MINORVERSION_NUM")
string(REGEX MATCH "[0-9]+" minor "${minor}")
set(BALLPARK_POSTGRES_MINOR ${minor} PARENT_SCOPE)

foreach(step write_entry_points write_script)
  add_executable(ballpark_${step} generate/${step}.cpp)
  target_link_libraries(ballpark_${step} PRIVATE ballpark::core)
endforeach()

set(entry_points ${CMAKE_CURRENT_BINARY_DIR}/entry_points.cpp)
add_custom_command(OUTPUT ${entry_points}
  COMMAND ballpark_write_entry_points ${entry_points} DEPENDS ballpark_write_entry_points)

add_library(ballpark_postgres_server INTERFACE)
target_include_directories(ballpark_postgres_server INTERFACE .)
target_include_directories(ballpark_postgres_server SYSTEM INTERFACE ${pg_includedir-server})
target_link_libraries(ballpark_postgres_server INTERFACE ballpark::core ballpark_rollup)
if(BALLPARK_SANITIZE)
  target_compile_definitions(ballpark_postgres_server INTERFACE BALLPARK_CHECK_NODE_TAGS)
endif()

add_subdirectory(values)
add_subdirectory(scan)
# Its many small folders are one unit: apart, they take twice as long to compile.
add_library(ballpark_postgres_rollups OBJECT)
target_link_libraries(ballpark_postgres_rollups PRIVATE ballpark_postgres_server)
add_subdirectory(server)
add_subdirectory(rollup)
add_subdirectory(estimates)
add_subdirectory(planner)
add_subdirectory(adviser)

add_library(ballpark_postgres MODULE ${entry_points})
ballpark_add_folder(ballpark_postgres . server/guard.cpp module.cpp)
add_subdirectory(functions)
target_compile_definitions(ballpark_postgres PRIVATE BALLPARK_VERSION="${PROJECT_VERSION}")
target_link_libraries(ballpark_postgres PRIVATE ballpark_postgres_server ballpark_postgres_values ballpark_postgres_scan
  ballpark_postgres_rollups ballpark_postgres_adviser)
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
foreach(release 1.0 1.1 1.2)
  extension_script(${release}--${extension_version} functions.sql rollups.sql)
endforeach()
add_custom_target(ballpark_postgres_scripts DEPENDS ${scripts})
add_dependencies(ballpark_postgres ballpark_postgres_scripts)

install(TARGETS ballpark_postgres LIBRARY DESTINATION ${pg_pkglibdir} COMPONENT postgres)
install(FILES ${control} ${scripts} DESTINATION ${pg_sharedir}/extension COMPONENT postgres)
