find_package(simdjson REQUIRED)

add_library(ballpark_records STATIC
  csv_header.cpp
  csv_quoting.cpp
  csv_reader.cpp
  csv_rows.cpp
  json_names.cpp
  json_objects.cpp
  json_reader.cpp
  json_repair.cpp
  markup_signs.cpp
  record_file.cpp
  record_reader.cpp
  record_texts.cpp
  value_oddities.cpp)
target_link_libraries(ballpark_records PUBLIC ballpark_text PRIVATE ballpark_output simdjson::simdjson)
