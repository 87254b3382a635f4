#include "report/html.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "output/printable.hpp"
#include "report/assets.hpp"

namespace ballpark {
namespace {

bool holds_text(const Table& table, size_t column) {
  return std::ranges::any_of(table.rows, [&](const std::vector<Cell>& row) {
    return std::holds_alternative<std::string>(row.at(column).content());
  });
}

std::string table_html(const Table& table, bool is_open) {
  std::vector<const char*> classes;
  std::string head;
  for (const Column& column : table.columns) {
    classes.push_back(holds_text(table, classes.size()) ? R"( class="text")" : "");
    head += fmt::format("<th{}>{}</th>", classes.back(), escaped(column.name));
  }
  std::string body;
  for (const std::vector<Cell>& row : table.rows) {
    body += "<tr>";
    for (size_t index = 0; index < row.size(); ++index) {
      body +=
          fmt::format("<td{}>{}</td>", classes[index], escaped(display(row[index], table.columns[index])));
    }
    body += "</tr>\n";
  }
  return fmt::format(R"(<details{}><summary>{}</summary><div class="scroll" tabindex="0">)"
                     "<table><thead><tr>{}</tr></thead><tbody>\n{}</tbody></table></div></details>\n",
                     is_open ? " open" : "", escaped(table.title), head, body);
}

std::string section_html(const PageSection& section) {
  std::string tables;
  for (const Table& table : section.tables) tables += table_html(table, section.figures.empty());
  return fmt::format(R"(<section id="{}"><h2>{}</h2><p>{}</p>
<div class="figures">{}</div>
{}</section>
)",
                     section.id, escaped(section.title), escaped(section.introduction), section.figures,
                     tables);
}

}  // namespace

std::string escaped(std::string_view text) {
  constexpr std::string_view markup = "&<>\"'";
  std::string safe;
  for (const char character : printable(text)) {
    if (markup.find(character) == std::string_view::npos) {
      safe += character;
    } else {
      safe += fmt::format("&#{};", static_cast<int>(character));
    }
  }
  return safe;
}

std::string page_html(const Page& page) {
  std::string headlines;
  for (const auto& [figure, label] : page.headlines) {
    headlines += fmt::format("<li><b>{}</b> {}</li>", escaped(figure), escaped(label));
  }
  std::string links;
  std::string sections;
  for (const PageSection& section : page.sections) {
    links += fmt::format(R"(<a href="#{}">{}</a>)", section.id, escaped(section.title));
    sections += section_html(section);
  }
  return fmt::format(R"(<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy"
      content="default-src 'none'; style-src 'unsafe-inline'; script-src 'unsafe-inline'">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>ballpark report: {0}</title>
<style>
{1}</style>
</head>
<body>
<header><h1>ballpark report</h1><p>{0}</p><ul class="headlines">{2}</ul><nav>{3}</nav></header>
<main>
{4}</main>
<footer>{5}</footer>
<div id="tooltip" role="tooltip" hidden></div>
<script>
{6}</script>
</body>
</html>
)",
                     escaped(page.subtitle), page_css, headlines, links, sections, escaped(page.footer),
                     page_js);
}

}  // namespace ballpark
