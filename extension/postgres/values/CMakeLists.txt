set(per_row address_keys.cpp composite_keys.cpp jsonb_keys.cpp keys.cpp numeric_keys.cpp time_keys.cpp)
ballpark_add_folder(ballpark_postgres . ${per_row} call_site.cpp enum_keys.cpp equality.cpp json_spelling.cpp readers.cpp)

# GCC would return a key by storing two words and loading them as one vector, which stalls every row.
set_source_files_properties(${per_row} TARGET_DIRECTORY ballpark_postgres
  PROPERTIES COMPILE_OPTIONS -fno-tree-slp-vectorize)
