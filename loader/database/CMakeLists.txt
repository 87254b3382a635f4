find_package(SQLite3 REQUIRED)
find_package(Threads REQUIRED)

add_library(ballpark_database STATIC
  book_change.cpp
  book_loader.cpp
  book_plan.cpp
  book_sketches.cpp
  corpus.cpp
  database.cpp
  edition_keeper.cpp
  edition_table.cpp
  removal.cpp
  schema.cpp
  sqlite.cpp
  sqlite_batch_table.cpp
  token_feed.cpp
  token_writer.cpp
  value.cpp)
ballpark_embed(ballpark_database database/sql_files.hpp ${PROJECT_SOURCE_DIR}/sql
  schema.sql compare/distinct.sql compare/total.sql compare/top.sql)
target_link_libraries(ballpark_database
  PUBLIC ballpark_editions Threads::Threads
  PRIVATE ballpark_output ballpark_sqlite_glue SQLite::SQLite3)

if(BALLPARK_POSTGRES)
  find_package(PkgConfig REQUIRED)
  pkg_check_modules(LIBPQ REQUIRED libpq)
  target_sources(ballpark_database PRIVATE
    libpq.cpp postgres.cpp postgres_copy.cpp postgres_session.cpp postgres_values.cpp)
  target_compile_definitions(ballpark_database PRIVATE BALLPARK_WITH_POSTGRES)
  target_include_directories(ballpark_database SYSTEM PRIVATE ${LIBPQ_INCLUDE_DIRS})
  target_link_libraries(ballpark_database PRIVATE ${CMAKE_DL_LIBS})
endif()
