// Excel's workbooks (ECMA-376, SpreadsheetML). A sheet is copied to a temporary text table, a line for each
// of its rows, with each number as it is stored, whatever its format shows.

#include "lib/table/input/detail/shared_library.hpp"
#include "lib/table/input/detail/zip_archive.hpp"

#if defined(ULPINE_LIBZIP) && defined(ULPINE_EXPAT)

#include <expat.h>

#include <charconv>
#include <exception>
#include <utility>

#include "lib/table/input/detail/characters.hpp"
#include "lib/table/input/detail/formats.hpp"
#include "precision/errors.hpp"

#define ULPINE_XML(name) ULPINE_LOADED(ULPINE_EXPAT, name)

namespace ulpine::detail::inline of_table_input {
namespace {

constexpr std::size_t max_sheet_rows = 1 << 20;  // as in Excel
constexpr std::size_t max_sheet_columns = 1 << 14;

std::string_view without_xml_prefix(std::string_view name) { return name.substr(name.find(':') + 1); }

std::string_view xml_attribute(const char** attributes, std::string_view name) {
    for (; *attributes != nullptr; attributes += 2) {
        if (without_xml_prefix(attributes[0]) == name) return attributes[1];
    }
    return {};
}

// Calls `open` and `close` for each element. `close` is given the text since the last tag.
class XmlWalk {
public:
    std::function<void(std::string_view, const char**)> open;
    std::function<void(std::string_view, const std::string&)> close = [](auto, const auto&) {};

    void through(const ZipArchive& archive, const std::string& member) {
        const std::unique_ptr<XML_ParserStruct, void (*)(XML_Parser)> parser(
            ULPINE_XML(XML_ParserCreate)(nullptr), ULPINE_XML(XML_ParserFree));
        ULPINE_XML(XML_SetUserData)(parser.get(), this);
        ULPINE_XML(XML_SetElementHandler)(parser.get(), on_open, on_close);
        ULPINE_XML(XML_SetCharacterDataHandler)(parser.get(), on_text);
        ULPINE_XML(XML_SetStartDoctypeDeclHandler)(parser.get(), on_doctype);
        const auto parse = [&](std::string_view piece) {
            const auto status = ULPINE_XML(XML_Parse)(parser.get(), piece.data(),
                                                      static_cast<int>(piece.size()), piece.empty() ? 1 : 0);
            if (failure_) std::rethrow_exception(failure_);
            // The standard forbids a document type, whose entities could grow without bound.
            if (status == XML_STATUS_OK && !has_doctype_ && depth_ <= 100) return true;
            archive.file().refuse("is damaged: " + excerpt(member) +
                                  " is not the XML of a workbook, at line " +
                                  std::to_string(ULPINE_XML(XML_GetCurrentLineNumber)(parser.get())));
        };
        archive.unpack(member, parse);
        parse({});
    }

private:
    // No exception may pass through the library.
    template <class Step>
    static void guarded(void* data, const Step& step) {
        XmlWalk& walk = *static_cast<XmlWalk*>(data);
        try {
            if (!walk.failure_ && !walk.has_doctype_) step(walk);
        } catch (...) {
            walk.failure_ = std::current_exception();
        }
    }
    static void on_open(void* data, const char* name, const char** attributes) {
        guarded(data, [&](XmlWalk& walk) {
            ++walk.depth_;
            walk.text_.clear();
            walk.open(without_xml_prefix(name), attributes);
        });
    }
    static void on_close(void* data, const char* name) {
        guarded(data, [&](XmlWalk& walk) {
            --walk.depth_;
            walk.close(without_xml_prefix(name), walk.text_);
        });
    }
    static void on_text(void* data, const char* text, int length) {
        guarded(data, [&](XmlWalk& walk) {
            if (walk.text_.size() < 1 << 20) walk.text_.append(text, length);
        });
    }
    static void on_doctype(void* data, const char*, const char*, const char*, int) {
        static_cast<XmlWalk*>(data)->has_doctype_ = true;
    }

    std::string text_;
    long depth_ = 0;
    bool has_doctype_ = false;
    std::exception_ptr failure_;
};

struct Workbook {
    std::vector<std::pair<std::string, std::string>> sheets;  // name and member
    std::vector<std::string> strings;                         // that cells refer to by number
};

Workbook read_workbook(const ZipArchive& archive) {
    Workbook book;
    std::map<std::string, std::string, std::less<>> worksheets;
    std::string strings;
    XmlWalk walk;
    walk.open = [&](std::string_view, const char** attributes) {
        const std::string_view type = xml_attribute(attributes, "Type");
        std::string_view target = xml_attribute(attributes, "Target");
        const std::string folder = take(target, "/") ? "" : "xl/";
        if (type.ends_with("/worksheet"))
            worksheets.emplace(xml_attribute(attributes, "Id"), folder + std::string(target));
        if (type.ends_with("/sharedStrings")) strings = folder + std::string(target);
    };
    walk.through(archive, "xl/_rels/workbook.xml.rels");
    walk.open = [&](std::string_view name, const char** attributes) {
        const auto found = worksheets.find(xml_attribute(attributes, "id"));
        if (name != "sheet" || found == worksheets.end()) return;
        book.sheets.emplace_back(xml_attribute(attributes, "name"), found->second);
        worksheets.erase(found);
    };
    walk.through(archive, "xl/workbook.xml");
    bool is_phonetic = false;
    walk.open = [&](std::string_view name, const char**) {
        if (name == "si") book.strings.emplace_back();
        is_phonetic = name == "rPh" || (is_phonetic && name != "si");
    };
    walk.close = [&](std::string_view name, const std::string& text) {
        if (name == "t" && !is_phonetic && !book.strings.empty()) book.strings.back() += text;
    };
    if (!strings.empty()) walk.through(archive, strings);
    return book;
}

std::size_t whole_number_in(std::string_view text, std::size_t otherwise) {
    std::from_chars(text.data(), text.data() + text.size(), otherwise);
    return otherwise;
}

// 2 for "B7", and 0 if there are no letters.
std::size_t sheet_column_of(std::string_view reference) {
    std::size_t column = 0;
    for (const char letter : reference.substr(0, 4)) {
        if (letter < 'A' || letter > 'Z') break;
        column = 26 * column + (letter - 'A' + 1);
    }
    return column;
}

class SheetCopier {
public:
    SheetCopier(const Workbook& book, InputFile& copy) : book_(book), copy_(copy) {}

    void open(std::string_view name, const char** attributes) {
        if (name == "c") {
            const std::size_t stated = sheet_column_of(xml_attribute(attributes, "r"));
            const std::size_t column = stated > 0 ? stated : column_ + 1;
            if (column <= column_ || column > max_sheet_columns) refuse_order();
            pending_.append(column - std::max<std::size_t>(column_, 1), '\t');
            column_ = column;
            type_ = xml_attribute(attributes, "t");
            value_.clear();
        } else if (name == "row") {
            const std::size_t row = whole_number_in(xml_attribute(attributes, "r"), row_ + 1);
            if (row <= row_ || row > max_sheet_rows) refuse_order();
            pending_.append(row - row_ - 1, '\n');
            row_ = row;
            column_ = 0;
        }
    }

    void close(std::string_view name, const std::string& text) {
        if (name == "v" || name == "t") value_ += text;
        if (name == "c") add_cell();
        if (name == "row") pending_ += "\t\n";  // a header's last cell may be empty
        if (name != "worksheet" && pending_.size() < 1 << 16) return;
        copy_.append(std::exchange(pending_, {}));
        if (copy_.size() > max_unpacked_bytes) copy_.refuse("has a sheet of more than 1 GiB");
    }

private:
    [[noreturn]] void refuse_order() const {
        copy_.refuse("is damaged: its cells are out of order near row " + std::to_string(row_));
    }

    void add_cell() {
        if (value_.empty()) return;
        if (type_ == "s") {
            const std::size_t index = whole_number_in(value_, book_.strings.size());
            value_ = index < book_.strings.size() ? book_.strings[index] : "#REF!";
        }
        if (type_ == "b") value_ = value_ == "0" ? "FALSE" : "TRUE";
        pending_ += type_.empty() || type_ == "n" ? value_ : quoted_field(value_);
    }

    const Workbook& book_;
    InputFile& copy_;
    std::size_t row_ = 0;
    std::size_t column_ = 0;
    std::string type_;
    std::string value_;
    std::string pending_;
};

InputFile copy_of_sheet(const ZipArchive& archive, const Workbook& book, const std::string& member) {
    InputFile copy = InputFile::temporary(archive.file().name());
    copy.unlink_if_temporary();
    SheetCopier copier(book, copy);
    XmlWalk walk;
    walk.open = std::bind_front(&SheetCopier::open, &copier);
    walk.close = std::bind_front(&SheetCopier::close, &copier);
    walk.through(archive, member);
    return copy;
}

bool names_a_variable(const TableLayout& layout, const TableHints& hints) {
    return std::ranges::any_of(layout.columns, [&](const InputColumn& column) {
        return hints.holds_variables ? hints.holds_variables(column.name, 1)
                                     : std::ranges::count(hints.variables, column.name) > 0;
    });
}

}  // namespace

std::unique_ptr<RowSource> open_workbook_rows(const ZipArchive& archive, const TableHints& hints) {
    require_library(ULPINE_EXPAT, archive.file());
    const Workbook book = read_workbook(archive);
    TableHints within = hints;
    within.dataset.clear();
    std::unique_ptr<RowSource> best;
    std::vector<std::string> equals;  // the sheets that suit as well as the best
    std::string all, first_complaint;
    for (const auto& [name, member] : book.sheets) {
        all += (all.empty() ? "'" : ", '") + excerpt(name) + "'";
        if (!hints.dataset.empty() && lowered(hints.dataset) != lowered(name)) continue;
        InputFile copy = copy_of_sheet(archive, book, member);
        try {
            std::unique_ptr<RowSource> rows =
                open_text_rows(std::move(copy), within, {.format = "Excel workbook"});
            const bool suits = names_a_variable(rows->layout(), hints);
            if (best && !suits && names_a_variable(best->layout(), hints)) continue;
            if (best && suits && !names_a_variable(best->layout(), hints)) equals.clear();
            best = std::move(rows);
            equals.push_back(excerpt(name));
        } catch (const InputError& error) {
            if (first_complaint.empty()) first_complaint = error.what();
        }
    }
    if (equals.size() > 1) {
        archive.file().refuse("holds several tables (on the sheets '" + equals[0] + "' and '" + equals[1] +
                              "'); choose a sheet with --dataset");
    }
    if (best) return best;
    if (!first_complaint.empty()) throw InputError(first_complaint);
    archive.file().refuse(all.empty()
                              ? "has no sheets"
                              : "has no sheet '" + excerpt(hints.dataset) + "'; its sheets are " + all);
}

}  // namespace ulpine::detail::inline of_table_input

#elif defined(ULPINE_LIBZIP)

std::unique_ptr<ulpine::RowSource> ulpine::detail::open_workbook_rows(const ZipArchive& archive,
                                                                      const TableHints&) {
    refuse_without_library(archive.file(), "an Excel workbook", "libexpat1-dev");
}

#endif
