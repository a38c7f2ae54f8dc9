#pragma once

#include <unistd.h>

#include <filesystem>
#include <fstream>
#include <sstream>

#include "lib/table/input/open_rows.hpp"
#include "precision/errors.hpp"

namespace ulpine::test {

struct ScratchFile {
    std::string path;

    explicit ScratchFile(std::string_view bytes, const std::string& extension = "")
        : path(std::filesystem::temp_directory_path() /
               ("ulpine-input-" + std::to_string(::getpid()) + extension)) {
        std::ofstream(path, std::ios::binary) << bytes;
    }
    ~ScratchFile() { std::filesystem::remove(path); }
};

inline std::string spelling_of(const Cell& cell) {
    if (cell.kind == Cell::Kind::decimal) return cell.decimal_text();
    if (cell.kind != Cell::Kind::binary) return cell.kind == Cell::Kind::empty ? "_" : "<" + cell.text + ">";
    std::ostringstream text;
    text << cell.approximate() << "b" << cell.bits;
    return text.str();
}

// The whole table on one line: "t x[m] | 0e0 15e-1 | ...".
inline std::string contents_of(RowSource& source) {
    std::string text;
    for (const InputColumn& column : source.layout().columns) {
        text += column.name.empty() ? "?" : column.name;
        if (column.component >= 0) text += "." + std::to_string(column.component);
        text += column.unit.empty() ? " " : "[" + column.unit + "] ";
    }
    for (InputRow row; source.next(row);) {
        text += "| ";
        if (!row.fault.empty()) return text + row.place() + " " + row.fault;
        for (const Cell& cell : row.cells) text += spelling_of(cell) + " ";
    }
    text.pop_back();
    return text;
}

// The contents, which must be the same on a second pass, or the message after the file's name.
inline std::string read_path(const std::string& path, const std::string& dataset = "") {
    try {
        const auto source = open_rows(path, {.variables = {"x", "y"}, .dataset = dataset});
        const std::string first = contents_of(*source);
        source->rewind();
        return first == contents_of(*source) ? first : "the second pass differs";
    } catch (const InputError& error) {
        return std::string(error.what()).substr(path.size() + 1);
    }
}

inline std::string read_bytes(std::string_view bytes) { return read_path(ScratchFile(bytes).path); }

}  // namespace ulpine::test
