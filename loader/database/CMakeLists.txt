find_package(SQLite3 REQUIRED)
find_package(Threads REQUIRED)

add_library(ballpark_database STATIC
  database.cpp sqlite/batch_table.cpp sqlite/sqlite.cpp sqlite/unique_constraint.cpp
  token_feed.cpp token_writer.cpp value.cpp)
target_link_libraries(ballpark_database
  PUBLIC ballpark::core ballpark_text Threads::Threads
  PRIVATE ballpark_output ballpark_sqlite_glue SQLite::SQLite3)

if(BALLPARK_POSTGRES)
  find_package(PkgConfig REQUIRED)
  pkg_check_modules(PQXX REQUIRED IMPORTED_TARGET libpqxx>=6.4 libpq)
  target_sources(ballpark_database PRIVATE
    postgres/copy.cpp postgres/libpqxx.cpp postgres/postgres.cpp postgres/session.cpp postgres/values.cpp)
  target_compile_definitions(ballpark_database PRIVATE BALLPARK_WITH_POSTGRES)
  target_link_libraries(ballpark_database PRIVATE PkgConfig::PQXX)
endif()
