find_package(LibXml2 REQUIRED)
find_package(PkgConfig REQUIRED)
pkg_check_modules(GUMBO REQUIRED IMPORTED_TARGET gumbo)
find_file(BALLPARK_HTML_ENTITIES htmlmathml-f.ent REQUIRED
  PATHS /usr/share/xml/w3c-sgml-lib/schema/dtd/REC-xml-entity-names-20100401
  DOC "The W3C's list of the named characters of HTML")

# libxml2 knows only the names of HTML 4. Each <!ENTITY name "&#x000C1;" > becomes {"name", "\U000000C1"}.
file(READ ${BALLPARK_HTML_ENTITIES} entities)
string(REPLACE "&#38;#38;" "&" entities "${entities}")
string(REPLACE "&#38;#60;" "<" entities "${entities}")
string(REGEX REPLACE "&(#38;)?#x([0-9A-F]+);" "\\\\U000\\2" entities "${entities}")
string(REGEX MATCHALL "<!ENTITY [A-Za-z0-9]+ +\"[^\"]*\"" entities "${entities}")
list(TRANSFORM entities REPLACE "<!ENTITY ([A-Za-z0-9]+) +(.*)" "{\"\\1\", \\2},")
list(JOIN entities "\n" entities)
file(CONFIGURE OUTPUT named_characters.inc CONTENT "@entities@\n" @ONLY)

add_library(ballpark_document STATIC
  book_reader.cpp dialects.cpp extractor.cpp html_dialect.cpp html_parser.cpp html_tree.cpp markup.cpp
  named_characters.cpp package.cpp package_formats.cpp visible_text.cpp xml_entities.cpp xml_parser.cpp)
target_include_directories(ballpark_document PRIVATE ${CMAKE_CURRENT_BINARY_DIR})
target_link_libraries(ballpark_document PUBLIC ballpark_text PRIVATE LibXml2::LibXml2 PkgConfig::GUMBO)
