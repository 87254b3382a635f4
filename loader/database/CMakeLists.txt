find_package(SQLite3 REQUIRED)
find_package(Threads REQUIRED)

add_library(ballpark_database STATIC
  database.cpp sqlite/batch_table.cpp sqlite/sqlite.cpp token_feed.cpp token_writer.cpp value.cpp)
target_link_libraries(ballpark_database
  PUBLIC ballpark::core ballpark_text Threads::Threads
  PRIVATE ballpark_output ballpark_sqlite_glue SQLite::SQLite3)

if(BALLPARK_POSTGRES)
  find_package(PkgConfig REQUIRED)
  pkg_check_modules(LIBPQ REQUIRED libpq)
  target_sources(ballpark_database PRIVATE
    postgres/copy.cpp postgres/libpq.cpp postgres/postgres.cpp postgres/session.cpp postgres/values.cpp)
  target_compile_definitions(ballpark_database PRIVATE BALLPARK_WITH_POSTGRES)
  target_include_directories(ballpark_database SYSTEM PRIVATE ${LIBPQ_INCLUDE_DIRS})
  target_link_libraries(ballpark_database PRIVATE ${CMAKE_DL_LIBS})
endif()
