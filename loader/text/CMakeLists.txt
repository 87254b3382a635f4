find_package(ICU REQUIRED COMPONENTS uc i18n)
find_package(PkgConfig REQUIRED)
pkg_check_modules(UCHARDET REQUIRED IMPORTED_TARGET uchardet)

add_library(ballpark_text STATIC
  book.cpp byte_scan.cpp characters.cpp converter.cpp decoder.cpp dictionary.cpp encoding.cpp header.cpp icu.cpp
  line_reader.cpp markers.cpp metadata.cpp normalizer.cpp release.cpp repeat_filter.cpp run_finder.cpp stopwords.cpp
  stray_text.cpp stripper.cpp token_options.cpp tokenizer.cpp)
target_link_libraries(ballpark_text PUBLIC ballpark_input PRIVATE ballpark::core ballpark_output ICU::i18n PkgConfig::UCHARDET)
