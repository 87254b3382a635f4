add_library(ballpark_postgres_values OBJECT address_keys.cpp call_site.cpp composite_keys.cpp enum_keys.cpp equality.cpp
  json_spelling.cpp jsonb_keys.cpp keys.cpp numeric_keys.cpp readers.cpp
  time_keys.cpp)
target_link_libraries(ballpark_postgres_values PRIVATE ballpark_postgres_server)
