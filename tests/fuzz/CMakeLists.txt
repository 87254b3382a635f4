include_directories(${PROJECT_SOURCE_DIR}/tests)

ballpark_fuzzer(sketch SOURCES sketch_fuzzer.cpp LIBRARIES ballpark::core RUNS 20000)
if(TARGET ballpark_topk_parser)
  ballpark_fuzzer(topk_rows SOURCES topk_rows_fuzzer.cpp LIBRARIES ballpark_topk_parser RUNS 50000)
endif()
if(BALLPARK_LOADER)
  add_subdirectory(text)
endif()
