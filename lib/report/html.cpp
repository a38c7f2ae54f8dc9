#include "lib/report/html.hpp"

#include <algorithm>

#include "lib/base/text.hpp"

namespace ulpine {
namespace {

// The policy has the browser refuse any request, so that opening a report tells nobody.
constexpr std::string_view page_head = R"(<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy"
      content="default-src 'none'; img-src data:; style-src 'unsafe-inline'; script-src 'unsafe-inline'">
<style>
body { max-width: 60rem; margin: 2rem auto; padding: 0 1rem; color: #1c1c1c; background: #fff;
       font: 16px/1.5 system-ui, sans-serif; overflow-wrap: break-word; }
h1 { font-size: 1.7rem; line-height: 1.25; }
h2 { font-size: 1.25rem; margin-top: 2.2rem; border-bottom: 1px solid #ddd; }
h3 { font-size: 1.05rem; }
.callout { padding: .7rem 1rem; border-left: 4px solid #0072b2; background: #eef6fb; white-space: pre-line; }
figure { margin: 1.4rem 0; overflow-x: auto; break-inside: avoid; }
figure > svg { max-width: 100%; height: auto; }
figcaption { margin-top: .3rem; color: #555; font-size: .9rem; }
table { border-collapse: collapse; font-size: .92rem; font-variant-numeric: tabular-nums;
        border-top: 2px solid #444; border-bottom: 2px solid #444; }
th, td { padding: .25rem .8rem; text-align: left; vertical-align: top; }
th { border-bottom: 1px solid #444; }
tbody tr:nth-child(even) { background: #f6f6f6; }
.number { text-align: right; }
pre { padding: .8rem 1rem; background: #f6f6f6; overflow-x: auto; font-size: .85rem; }
summary { cursor: pointer; color: #0072b2; }
</style>
)";

std::string table_row(const std::vector<std::string>& cells, const std::vector<bool>& numeric,
                      const std::string& tag) {
    std::string row = "<tr>";
    for (std::size_t i = 0; i < numeric.size(); ++i) {
        row.append("<").append(tag).append(numeric[i] ? " class=\"number\">" : ">");
        if (i < cells.size()) row += escape_markup(cells[i]);
        row.append("</").append(tag).append(">");
    }
    return row + "</tr>\n";
}

}  // namespace

std::string escape_markup(std::string_view text) {
    std::string result;
    while (!text.empty()) {
        const Character character = take_character(text);
        switch (character.code) {
            case '&': result += "&amp;"; break;
            case '<': result += "&lt;"; break;
            case '>': result += "&gt;"; break;
            case '"': result += "&quot;"; break;
            case '\'': result += "&#39;"; break;
            case '\n':
            case '\t': result += character.bytes; break;
            case '\r': result += text.starts_with('\n') ? "" : "\n"; break;
            default: result += printable(character.bytes);
        }
    }
    return result;
}

HtmlPage::HtmlPage(std::string_view title) : title_(escape_markup(title)) { heading(title, 1); }

HtmlPage& HtmlPage::raw(std::string_view trusted_html) {
    body_ += trusted_html;
    return *this;
}

HtmlPage& HtmlPage::element(std::string_view tag, std::string_view text) {
    return raw("<").raw(tag).raw(">").raw(escape_markup(text)).raw("</").raw(tag).raw(">\n");
}

HtmlPage& HtmlPage::heading(std::string_view text, int level) {
    return element(std::string("h") += std::to_string(std::clamp(level, 1, 6)), text);
}

HtmlPage& HtmlPage::paragraph(std::string_view text) { return element("p", text); }

HtmlPage& HtmlPage::callout(std::string_view text) {
    return raw("<p class=\"callout\">").raw(escape_markup(text)).raw("</p>\n");
}

HtmlPage& HtmlPage::list(const std::vector<std::string>& items) {
    raw("<ul>\n");
    for (const std::string& item : items) element("li", item);
    return raw("</ul>\n");
}

HtmlPage& HtmlPage::table(const TextTable& table, std::string_view caption) {
    std::vector<bool> numeric(table.column_count());
    for (std::size_t i = 0; i < numeric.size(); ++i)
        numeric[i] = !table.header.empty() && table.is_numeric(i);
    std::string html = "<table>\n";
    if (!table.header.empty()) html += "<thead>" + table_row(table.header, numeric, "th") + "</thead>";
    html += "<tbody>\n";
    for (const auto& row : table.rows) html += table_row(row, numeric, "td");
    return figure(html + "</tbody></table>\n", caption);
}

HtmlPage& HtmlPage::preformatted(std::string_view text) { return element("pre", text); }

HtmlPage& HtmlPage::details(std::string_view summary, std::string_view text) {
    return raw("<details>").element("summary", summary).preformatted(text).raw("</details>\n");
}

HtmlPage& HtmlPage::figure(std::string_view trusted_svg, std::string_view caption) {
    raw("<figure>").raw(trusted_svg);
    if (!caption.empty()) element("figcaption", caption);
    return raw("</figure>\n");
}

HtmlPage& HtmlPage::data(std::string_view id, std::string_view json) {
    raw("<script type=\"application/json\" id=\"").raw(escape_markup(id)).raw("\">");
    // Only "</script" and "<!--" mean anything to HTML here, and JSON has '<' only inside strings.
    for (const char byte : valid_utf8(json)) raw(byte == '<' ? "\\u003c" : std::string_view(&byte, 1));
    return raw("</script>\n");
}

HtmlPage& HtmlPage::script(std::string_view trusted_javascript) {
    return raw("<script>\n").raw(trusted_javascript).raw("\n</script>\n");
}

std::string HtmlPage::str() const {
    return std::string(page_head) + "<title>" + title_ + "</title>\n</head>\n<body>\n" + body_ +
           "</body>\n</html>\n";
}

}  // namespace ulpine
