// write_table PATH BITS METADATA [NAME UNIT TYPE]... writes the tab-separated rows of standard input.

#include <iostream>
#include <map>
#include <sstream>

#include "lib/table/output/table_writer.hpp"
#include "precision/errors.hpp"

int main(int argument_count, char** arguments) try {
    using enum ulpine::ColumnType;
    const std::map<std::string, ulpine::ColumnType> types{
        {"number", number}, {"text", text}, {"count", count}, {"estimate", estimate}};
    std::vector<ulpine::TableColumn> columns;
    for (int i = 4; i + 2 < argument_count; i += 3)
        columns.push_back({arguments[i], arguments[i + 1], types.at(arguments[i + 2])});
    const auto table = ulpine::open_table(arguments[1], columns, std::stoi(arguments[2]), arguments[3]);
    std::ios::sync_with_stdio(false);
    for (std::string line; std::getline(std::cin, line);) {
        std::vector<std::string> cells(columns.size());
        std::istringstream stream(line);
        for (std::string& cell : cells) std::getline(stream, cell, '\t');
        table->add_row(cells);
    }
    table->commit();
} catch (const ulpine::Error& error) {
    std::cerr << error.what() << '\n';
    return 2;
}
