# The core as a CMake package, and one .deb for each installed component.

include(CMakePackageConfigHelpers)
set(package_dir ${CMAKE_INSTALL_LIBDIR}/cmake/ballpark)
install(TARGETS ballpark_core EXPORT ballpark ARCHIVE COMPONENT dev)
install(DIRECTORY core/include/ TYPE INCLUDE COMPONENT dev)
install(EXPORT ballpark FILE ballparkConfig.cmake NAMESPACE ballpark:: DESTINATION ${package_dir} COMPONENT dev)
write_basic_package_version_file(ballparkConfigVersion.cmake COMPATIBILITY SameMajorVersion)
install(FILES ${PROJECT_BINARY_DIR}/ballparkConfigVersion.cmake DESTINATION ${package_dir} COMPONENT dev)

set(CPACK_GENERATOR DEB)
set(CPACK_DEB_COMPONENT_INSTALL ON)
set(CPACK_STRIP_FILES ON)
set(CPACK_PACKAGE_CONTACT "The ballpark maintainers")
set(CPACK_PACKAGE_DIRECTORY ${PROJECT_BINARY_DIR}/packages)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION database)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)

set(CPACK_DEBIAN_CLI_PACKAGE_NAME ballpark)
set(CPACK_DEBIAN_CLI_DESCRIPTION "The command that loads books, counts words and compares estimates with exact answers.")
set(CPACK_DEBIAN_SQLITE_PACKAGE_NAME libsqlite3-mod-ballpark)
set(CPACK_DEBIAN_SQLITE_DESCRIPTION "The SQLite extension: .load ballpark")
set(CPACK_DEBIAN_POSTGRES_PACKAGE_NAME postgresql-${BALLPARK_POSTGRES_MAJOR}-ballpark)
# A minor release's headers may call functions that earlier servers lack.
set(CPACK_DEBIAN_POSTGRES_PACKAGE_DEPENDS
  "postgresql-${BALLPARK_POSTGRES_MAJOR} (>= ${BALLPARK_POSTGRES_MAJOR}.${BALLPARK_POSTGRES_MINOR})")
set(CPACK_DEBIAN_POSTGRES_DESCRIPTION "The PostgreSQL extension: CREATE EXTENSION ballpark")
set(CPACK_DEBIAN_DEV_PACKAGE_NAME libballpark-dev)
set(CPACK_DEBIAN_DEV_PACKAGE_SECTION libdevel)
set(CPACK_DEBIAN_DEV_PACKAGE_DEPENDS libxxhash-dev)
set(CPACK_DEBIAN_DEV_DESCRIPTION "The sketches as a C++ library.")
include(CPack)
