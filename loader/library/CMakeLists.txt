add_library(ballpark_library STATIC
  book_change.cpp
  book_loader.cpp
  book_plan.cpp
  book_sketches.cpp
  book_text.cpp
  catalogue.cpp
  corpus.cpp
  edition_keeper.cpp
  edition_table.cpp
  record_alignment.cpp
  removal.cpp
  rollup_refresh.cpp
  schema.cpp
  staged_tokens.cpp
  stored_books.cpp)
ballpark_embed(ballpark_library library/sql_files.hpp ${PROJECT_SOURCE_DIR}/sql
  schema.sql compare/distinct.sql compare/total.sql compare/top.sql compare/quantiles.sql)
target_link_libraries(ballpark_library PUBLIC ballpark_database ballpark_editions ballpark_records PRIVATE ballpark_output)
