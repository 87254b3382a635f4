#include "input/form.hpp"

#include "input/ascii.hpp"
#include "input/file_name.hpp"
#include "input/sniff.hpp"
#include "input/source.hpp"

namespace ballpark {
namespace {

using ascii::is_among;

Form form_of_markup(std::string_view path, std::string_view head) {
  const std::string root = root_element(head);
  const std::string extension = extension_of(path);
  if (is_among(root, "tei tei.2 teicorpus teicorpus.2")) return Form::tei;
  if (is_among(root, html_openings)) return Form::html;
  // A Markdown file may well start with a tag, so a fragment counts only if its name says nothing else.
  if (extension.empty() &&
      is_among(root, "article blockquote div h1 h2 h3 main ol p section table title ul")) {
    return Form::html;
  }
  const Form named = form_by_name(path);
  return named == Form::package ? Form::plain : named;
}

}  // namespace

Form form_by_name(std::string_view path) {
  const std::string extension = extension_of(without_compression_suffix(path));
  if (is_among(extension, "htm html shtml xhtml")) return Form::html;
  if (extension == "tei") return Form::tei;
  return is_among(extension, "docx epub odt") ? Form::package : Form::plain;
}

Form form_of(std::string_view path, std::string_view head) {
  const bool is_named_package = form_by_name(path) == Form::package;
  if (head.starts_with("PK\3\4")) {
    return is_named_package || (zipped_document(head) && !non_text_by_name(path)) ? Form::package
                                                                                  : Form::plain;
  }
  if (is_named_package && head.starts_with(ole_signature)) {
    throw InputError("it is encrypted with a password, or is in Word's older format");
  }
  if (packing_of(head) != Packing::none || binary_by_content(head)) return Form::plain;
  return form_of_markup(path, head);
}

}  // namespace ballpark
