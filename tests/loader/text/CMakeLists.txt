ballpark_unit_test(text
  SOURCES tokenizer_test.cpp decoder_test.cpp stripper_test.cpp input_test.cpp
  LIBRARIES ballpark_text)
