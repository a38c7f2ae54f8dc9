#include "lib/table/input/detail/catalog_source.hpp"

#include <fmt/format.h>

namespace ulpine::detail::inline of_table_input {

CatalogSource::CatalogSource(TableLayout layout, std::vector<Part> parts)
    : layout_(std::move(layout)), parts_(std::move(parts)) {
    for (const Part& part : parts_) {
        layout_.columns.insert(layout_.columns.end(), part.group->columns.begin(), part.group->columns.end());
        rows_ = std::max(rows_, part.rows);
    }
}

bool CatalogSource::next(InputRow& row) {
    if (next_row_ >= rows_) return false;
    const std::size_t index = next_row_++;
    row.number = static_cast<long>(next_row_);
    row.line = 0;
    row.fault.clear();
    row.cells.resize(layout_.columns.size());
    Cell* cells = row.cells.data();
    for (const Part& part : parts_) {
        if (index >= part.rows) {
            row.fault =
                fmt::format("is missing from {}, which has {} of the {} rows", part.label, part.rows, rows_);
        } else if (const std::string_view fault = part.group->read(index, cells); !fault.empty()) {
            row.fault = parts_.size() > 1 ? fmt::format("of {} {}", part.label, fault) : std::string(fault);
        }
        cells += part.group->columns.size();
        if (row.fault.empty()) continue;
        next_row_ = rows_;
        break;
    }
    return true;
}

}  // namespace ulpine::detail::inline of_table_input
