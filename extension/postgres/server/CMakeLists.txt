target_sources(ballpark_postgres_rollups PRIVATE
  catalog.cpp fed_executor.cpp grants.cpp identity.cpp locks.cpp select.cpp spi.cpp subtransaction.cpp
  table_size.cpp table_writer.cpp trees.cpp writes_in_progress.cpp)
