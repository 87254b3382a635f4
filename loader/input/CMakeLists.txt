find_package(ICU REQUIRED COMPONENTS uc)
find_package(LibArchive REQUIRED)
find_package(Threads REQUIRED)
find_package(ZLIB REQUIRED)

add_library(ballpark_input STATIC
  archive.cpp book_folder.cpp dealer.cpp expansion.cpp file.cpp file_name.cpp form.cpp gzip.cpp input.cpp
  input_name.cpp interrupt.cpp listing.cpp patterns.cpp record_signs.cpp sniff.cpp source.cpp unpack.cpp utf8.cpp
  walk.cpp)
target_include_directories(ballpark_input PUBLIC ..)
target_link_libraries(ballpark_input PUBLIC ICU::uc fmt::fmt PRIVATE LibArchive::LibArchive Threads::Threads ZLIB::ZLIB)
