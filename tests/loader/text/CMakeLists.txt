ballpark_unit_test(text
  SOURCES tokenizer_test.cpp decoder_test.cpp stripper_test.cpp input_test.cpp
  LIBRARIES ballpark_text)

ballpark_python_test(count test_count.py)
ballpark_python_test(count.inputs test_inputs.py)
ballpark_python_test(count.books test_count_books.py)
