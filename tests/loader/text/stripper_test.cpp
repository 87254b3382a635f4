#include "text/stripper.hpp"

#include <boost/test/unit_test.hpp>

#include "support.hpp"

namespace ballpark::test {
namespace {

const std::string header =
    "The Project Gutenberg eBook of Tides\n\nTitle: Tides\n    A Subtitle\n\nAuthor: Zoe\u0308 "
    "Marsh\nLanguage: English\n\n";
const std::string start = "*** START OF THE PROJECT GUTENBERG EBOOK TIDES ***\n";
const std::string end = "*** END OF THE PROJECT GUTENBERG EBOOK TIDES ***\n";
const std::string licence =
    repeated("Project Gutenberg asks you to read this.\n" + repeated("legal terms\n", 150), 9);
const std::string small_print =
    "***START**THE SMALL PRINT!**FOR ETEXTS**START***\nlegal terms\n*END*THE SMALL PRINT! FOR ETEXTS*END*\n";
const std::string body = "salt water\n";
const std::string long_body = repeated(body, 1000);

std::string joined(std::initializer_list<std::string_view> parts) {
  std::string text;
  for (const std::string_view part : parts) text += part;
  return text;
}

Reading read_parts(std::initializer_list<std::string_view> parts) { return read_book(joined(parts)); }

BOOST_AUTO_TEST_SUITE(stripper)

BOOST_AUTO_TEST_CASE(a_whole_book_is_read_with_any_line_end) {
  for (const std::string_view line_end : {"\n", "\r\n", "\r", "\r\r\n"}) {
    std::string text;
    for (const char byte : joined({header, start, body, end, licence})) {
      text += byte == '\n' ? line_end : std::string_view(&byte, 1);
    }
    const Reading reading = read_book(text, {}, {}, 7);
    BOOST_TEST(reading.tokens == "salt water");
    BOOST_TEST(reading.warnings == "");
    BOOST_TEST(reading.metadata.title == "Tides");
    BOOST_TEST(reading.metadata.author == "Zoë Marsh");
    BOOST_TEST(reading.metadata.language == "English");
  }
}

BOOST_AUTO_TEST_CASE(markers_come_in_many_forms) {
  for (const std::string& opening :
       std::vector<std::string>{"  ***START OF THIS PROJECT GUTENBERG EBOOK, TIDES***\n",
                                "*** START OF THE PROJECT GUTENBERG EBOOK TIDES AND\nOTHER\nSTORIES ***\n",
                                "*** Start of the Project Gutenberg eBook Tides\n", small_print,
                                small_print + start, start + small_print}) {
    BOOST_TEST(read_parts({header, opening, body, end}).tokens == "salt water", opening);
  }
  for (const std::string_view closing :
       {"End of Project Gutenberg's Tides\n", "End of the Project Gutenberg EBook of Tides,\nby Marsh\n",
        "Ende dieses Projekt Gutenberg Etextes\n", "***END OF THIS PROJECT GUTENBERG EBOOK***\n"}) {
    BOOST_TEST(read_parts({header, start, body, closing, licence, small_print}).tokens == "salt water",
               closing);
  }
}

BOOST_AUTO_TEST_CASE(lookalikes_are_text) {
  const std::string text =
      "***\n*** START: FULL LICENSE ***\nnear the\nend of the Project Gutenberg era\nEnd of the "
      "project\n<<quoted>>\n";
  BOOST_TEST(read_parts({start, text, end}).tokens == read_book(text, {.keep_boilerplate = true}).tokens);
}

BOOST_AUTO_TEST_CASE(a_sentence_that_starts_like_a_footer_is_text) {
  for (const char* const text : {"Fine.\nEnd of Project Gutenberg tales can be odd\nbut I like ebooks",
                                 "End of Project Gutenberg's list is dull\nso I stopped",
                                 "Fine.\nEnd of the Project Gutenberg edition is cut"}) {
    const Reading reading = read_book(text);
    BOOST_TEST(reading.tokens == read_book(text, {.keep_boilerplate = true}).tokens);
    BOOST_TEST(reading.warnings == "");
  }
  for (const std::string_view after : {std::string_view(), std::string_view(licence)}) {
    BOOST_TEST(read_parts({body, "End of Project Gutenberg's Tides\n", after}).tokens == "salt water");
  }
}

BOOST_AUTO_TEST_CASE(a_missing_marker_keeps_the_text_and_warns) {
  BOOST_TEST(read_book(body).warnings == "");
  for (const auto& [reading, warning] : {std::pair{read_parts({header, start, body}), "end marker"},
                                         {read_parts({body, end, licence}), "start marker"},
                                         {read_parts({body, small_print}), "start marker"},
                                         {read_parts({body, start}), "start marker"}}) {
    BOOST_TEST(reading.tokens == "salt water");
    BOOST_TEST(reading.warns(warning));
  }
  BOOST_TEST(read_parts({start, end}).warns("no tokens"));
}

BOOST_AUTO_TEST_CASE(a_marker_does_not_take_a_book_with_it) {
  for (const Reading& reading :
       {read_parts({long_body, start, long_body, end}), read_parts({long_body, small_print, long_body}),
        read_parts({start, long_body, end, long_body})}) {
    BOOST_TEST((reading.tokens == tokens_of(long_body + long_body)));
    BOOST_TEST(reading.warns("kept"));
  }
}

BOOST_AUTO_TEST_CASE(notices_and_joined_books_are_stripped_wherever_they_fall) {
  const std::string notice = "<<THIS ELECTRONIC VERSION IS\nNOT FOR SALE.>>\n";
  for (size_t back = 0; back < 3000; back += 97) {
    const std::string gap(Stripper::max_header_size + Source::usual_piece_size - back, '\n');
    const Reading reading =
        read_parts({start, body, gap, notice, body, end, licence, header, start, body, end, licence});
    BOOST_TEST(reading.tokens == "salt water salt water salt water");
    BOOST_TEST(reading.warnings == "");
  }
}

BOOST_AUTO_TEST_CASE(metadata_is_read_from_old_and_wrapped_headers) {
  const Metadata old =
      read_parts({"**The Project Gutenberg Etext of Tides, by Ann Marsh**\n", small_print, body}).metadata;
  BOOST_TEST(old.title == "Tides");
  BOOST_TEST(old.author == "Ann Marsh");
  const std::string long_title = "Tides, Currents and Other Motions of the Sea, as Seen";
  BOOST_TEST(read_parts({"Title: ", long_title, "\n   from Land\n", start, body}).metadata.title ==
             long_title + " from Land");
}

BOOST_AUTO_TEST_CASE(the_oldest_headers_and_footers_are_known) {
  const std::string title =
      "The Project Gutenberg Etext of Tides\n***This file should be named tides10.txt***\n\n";
  const std::vector<std::pair<std::string, std::string>> forms{
      {"*START** SMALL PRINT! for *** Tides **\nterms\n*SMALL PRINT! Ver.06.28.92* Tides*END*\n", ""},
      {"** SMALL PRINT! FOR ALL TIDES **\n[\"Small Print\" V.12.08.93]\n",
       "End of this Etext of Tides\nand more\n"},
      {small_print + "[Portions of this header are\nsomeone's.]\n", end},
      {"The \"legal small print\" and other information\nsays how it may be used.\n", title + small_print}};
  for (const auto& [opening, closing] : forms) {
    BOOST_TEST(read_parts({title, opening, body, closing}).tokens == "salt water", opening);
  }
  BOOST_TEST(read_parts({title, small_print, title, body}).tokens.ends_with("salt water"));
}

BOOST_AUTO_TEST_CASE(a_title_is_found_below_the_first_line) {
  for (const std::string_view lines : {"*The Project Gutenberg Etext of Tides, by Ann Marsh*\n",
                                       "Tides\n\nby Ann Marsh\n\nJuly, 2000  [Etext #7]\n"}) {
    const Metadata found = read_parts({"Check the laws.\n\n", lines, small_print, body}).metadata;
    BOOST_TEST(found.title + "/" + found.author == "Tides/Ann Marsh");
  }
}

BOOST_AUTO_TEST_CASE(the_header_says_which_release_it_is) {
  const Release dated =
      read_parts({"Release Date: Dec, 1992 [EBook #46]\nLast Updated: March 4, 2018\n", start, body})
          .metadata.release;
  BOOST_TEST(dated.ebook_number == 46);
  BOOST_TEST(dated.revision == 2018'03'04'00);
  BOOST_TEST(read_release("**This file should be named 8tide13a.txt or").revision == 13);
  BOOST_TEST(read_release("**This file should be named 46-h.htm or 46-h.zip").revision == 0);
  BOOST_TEST(read_book("My notes on [EBook #46]\n").metadata.release.ebook_number == 0);
}

BOOST_AUTO_TEST_CASE(a_short_text_that_is_dropped_with_a_licence_is_reported) {
  const std::string book = joined({header, start, body, end, "\nSome wording to hear about new eBooks.\n"});
  const std::string poem = "A zebra.\n\n";
  for (const Reading& reading :
       {read_parts({book, poem}), read_parts({poem, book}), read_parts({book, poem, book}),
        read_parts({start, body, end, "About this ebook.\n\n", poem})}) {
    BOOST_TEST(reading.warns("8 bytes, from \"A zebra.\""), reading.warnings);
  }
  BOOST_TEST(read_parts({book, book}).warnings == "");
}

BOOST_AUTO_TEST_CASE(only_a_header_is_expected_to_have_a_marker) {
  BOOST_TEST(read_book("Tides\n=====\n\nThese files are from Project Gutenberg.\n").warnings == "");
  BOOST_TEST(read_parts({header, body}).warns("start marker"));
}

BOOST_AUTO_TEST_CASE(boilerplate_can_be_kept) {
  const Reading reading = read_book(joined({header, start, body, end}), {.keep_boilerplate = true});
  BOOST_TEST(reading.tokens.starts_with("the project gutenberg"));
  BOOST_TEST(reading.tokens.ends_with("ebook tides"));
  BOOST_TEST(reading.metadata.title == "Tides");
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace
}  // namespace ballpark::test
