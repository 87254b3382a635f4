foreach(stage decoder stripper tokenizer)
  ballpark_fuzzer(${stage}
    SOURCES ${stage}_fuzzer.cpp
    LIBRARIES ballpark_text
    RUNS 2000
    ARGUMENTS -dict=${CMAKE_CURRENT_SOURCE_DIR}/text.dict -max_len=1024 -len_control=0)
endforeach()

ballpark_fuzzer(markup
  SOURCES markup_fuzzer.cpp
  LIBRARIES ballpark_document
  RUNS 10000
  ARGUMENTS -dict=${CMAKE_CURRENT_SOURCE_DIR}/markup.dict -max_len=1024)

ballpark_fuzzer(records
  SOURCES records_fuzzer.cpp
  LIBRARIES ballpark_records
  RUNS 5000
  ARGUMENTS -dict=${CMAKE_CURRENT_SOURCE_DIR}/records.dict -max_len=256 -len_control=0)
