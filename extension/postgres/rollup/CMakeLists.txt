ballpark_add_folder(ballpark_postgres . checks.cpp dialect.cpp functions.cpp recount.cpp refresh.cpp rollup.cpp
  schema_changes.cpp spi.cpp storage.cpp trigger.cpp waking.cpp watch.cpp worker.cpp)
